<?xml version="1.0" encoding="UTF-8"?>
<wiring-diagram version="2" name="pump-room" units="mm">
  <space min="0 0 0" max="6000 4000 3000"/>
  <rules clearance="25" obstacle-clearance="10" bend-cost="300" min-cut="40">
    <through parts="bulkhead*, deck*" thickness="30" cost="1500" services="fuel"/>
    <within parts="lining*" cost="1.2"/>
    <supports parts="deck*" reach="600" span="2000"/>
  </rules>
  <obstacle id="deckhead" min="0 0 2990" max="6000 4000 3000"/>
  <line id="FO-101" service="fuel" dn="50" insulation="20">
    <source at="800 900 550" facing="+z" equipment="pump-1"/>
    <size load="3" dn="32"/>
    <size load="5" dn="40"/>
    <valve id="V-7">
      <terminal id="engine" at="4000 2100 900" facing="-3 -4 0" dn="25" load="2.5" equipment="engine*"/>
      <terminal id="boiler" at="5200 400 1200" facing="+y" radius="9"/>
    </valve>
  </line>
  <pipeline id="grey" service="grey-water" dn="65" drain="true" fall="1:40">
    <point at="0 200 160"/>
    <point at="3000 200 100" dn="100"/>
    <point at="6000 200 40"/>
    <branch id="shower" dn="50"><terminal id="gully" at="2000 1800 600" facing="-z"/></branch>
    <branch id="sink" fall="1:100">
      <junction id="box"><terminal id="trap" at="4000 1800 700"/></junction>
    </branch>
  </pipeline>
</wiring-diagram>
