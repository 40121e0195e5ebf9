<?xml version="1.0" encoding="UTF-8"?>
<wiring-diagram version="2" units="mm">
  <rules clearance="25" obstacle-clearance="10" bend-cost="300" min-cut="50">
    <!-- To allow holes: <through parts="bulkhead*, deck*" thickness="50" cost="1500"/> -->
    <!-- To place supports: <supports parts="*" reach="500"/> -->
  </rules>
  <line id="FW-211" service="fresh-water" dn="65">
    <source at="1400 1200 750" facing="+z" equipment="pump-1, pump-1/*"/>
    <valve id="FW-211-V">
      <terminal id="cooler/inlet" at="2000 4500 1650" facing="+z" equipment="cooler, cooler/*"/>
    </valve>
  </line>
  <line id="FW-212" service="fresh-water" dn="50">
    <source at="3900 1200 750" facing="+z" equipment="pump-2, pump-2/*"/>
    <valve id="FW-212-V">
      <terminal id="filter/inlet" at="7300 1500 1000" facing="-0.707107 0.707107 0" equipment="filter, filter/*" dn="40"/>
      <terminal id="tank/filling" at="7600 4700 1600" facing="+z" equipment="tank, tank/*" dn="25"/>
    </valve>
  </line>
</wiring-diagram>
