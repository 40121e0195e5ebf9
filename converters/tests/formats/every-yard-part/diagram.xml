<?xml version="1.0" encoding="UTF-8"?>
<!-- Every kind of part and mark of the yard profile. layout.pipespec.xml is a valid layout of it. -->
<wiring-diagram version="2" name="every-yard-part" units="mm">
  <space min="0 0 0" max="6000 4000 2600"/>
  <rules clearance="25" obstacle-clearance="10" min-cut="50">
    <through parts="bulkhead" thickness="50" cost="1000"/>
    <within parts="lining"/>
    <supports parts="deckhead, floor-*" reach="500" span="2000"/>
  </rules>
  <obstacle id="deckhead" min="0 0 2600" max="6000 1500 2610"/>
  <obstacle id="bulkhead" min="3000 0 1500" max="3010 1500 2600"/>
  <obstacle id="lining" min="600 2200 1150" max="800 2400 1350"/>
  <obstacle id="pump" min="300 300 0" max="700 700 300"/>
  <!-- A floor with a square opening. -->
  <obstacle id="floor-below" min="2900 2700 0" max="2910 3300 250"/>
  <obstacle id="floor-above" min="2900 2700 450" max="2910 3300 700"/>
  <obstacle id="floor-inboard" min="2900 2700 250" max="2910 2920 450"/>
  <obstacle id="floor-outboard" min="2900 3100 250" max="2910 3300 450"/>
  <line id="FO" service="fuel" dn="50">
    <source at="500 500 300" facing="+z" equipment="pump"/>
    <size load="3" dn="32"/>
    <valve id="FO-V">
      <terminal id="FO-T1" at="1500 500 1500" facing="+z" dn="25"/>
      <junction id="FO-J">
        <terminal id="FO-T2" at="5003.528 1186.37 2300" facing="-0.258819 -0.965926 0" dn="32"/>
        <terminal id="FO-T3" at="4000 900 1900" dn="32"/>
        <terminal id="FO-T4" at="4000 100 2300" dn="15"/>
      </junction>
    </valve>
  </line>
  <line id="CW" service="cold-water" class="press-fit" dn="80" insulation="10">
    <source at="500 700 1800" facing="+z"/>
    <valve id="CW-V">
      <access width="100" reach="150" spindle="-z"/>
      <terminal id="CW-T" at="2600 700 2310" facing="-x" dn="65"/>
    </valve>
  </line>
  <pipeline id="HW" radius="30" service="hot-water">
    <point at="200 2300 2300"/>
    <point at="2800 2300 2300"/>
    <branch id="H1" radius="20">
      <valve id="H1-V">
        <terminal id="H1-T1" at="1500 2300 1500" radius="12"/>
        <terminal id="H1-T2" at="400 2300 1500"/>
        <terminal id="H1-T3" at="700 2300 1100"/>
      </valve>
    </branch>
  </pipeline>
  <pipeline id="GW" class="en-steel" dn="65" service="grey-water" drain="true" fall="1:50">
    <point at="200 3600 400"/>
    <point at="3000 3600 344" dn="100"/>
    <point at="5800 3600 288"/>
    <branch id="G1" dn="50">
      <terminal id="G1-T1" at="1400 3000 900" facing="-z"/>
      <terminal id="G1-T2" at="2000 2600 800" facing="-z" dn="40"/>
    </branch>
  </pipeline>
</wiring-diagram>
