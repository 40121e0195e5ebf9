<?xml version="1.0" encoding="UTF-8"?>
<wiring-diagram version="2" name="loop" units="mm">
  <!-- line CW-7 had a loop, which is cut at (2006 1000 0); join the two terminals there -->
  <space min="-500 -500 -500" max="3500 3000 950"/>
  <rules clearance="25" obstacle-clearance="10" bend-cost="300" min-cut="50">
    <!-- To allow holes: <through parts="bulkhead*, deck*" thickness="50" cost="1500"/> -->
    <!-- To place supports: <supports parts="*" reach="500"/> -->
  </rules>
  <line id="CW-7" dn="50">
    <source at="0 0 0" facing="+x"/>
    <terminal id="CW-7-T1" at="500 0 450" facing="-z" dn="15"/>
    <valve id="HV-1">
      <terminal id="CW-7-T2" at="3000 2500 0" facing="-y"/>
    </valve>
    <terminal id="CW-7-T3" at="2051.15 1000 0" facing="+x"/>
    <terminal id="CW-7-T4" at="1960.85 1000 0" facing="-x"/>
  </line>
</wiring-diagram>
