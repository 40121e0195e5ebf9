<?xml version="1.0" encoding="UTF-8"?>
<!-- Every element and attribute of version 2. -->
<wiring-diagram version="2" name="room" units="mm">
  <space min="0 0 0" max="6000 4000 2500"/>
  <rules profile="yard" clearance="25" obstacle-clearance="10" min-straight="20" min-cut="40" elbow-radius="30" bend-cost="300">
    <clearance service="fuel" other="hot-water" distance="150"/>
    <through parts="bulkhead" thickness="30" cost="1500" services="fuel, hot-water, cold-water"/>
    <within parts="lining" cost="1.2" services="cold-water"/>
    <supports parts="deck*, bulkhead" reach="600" span="2000"/>
    <spools length="3000" width="1500" height="800" weight="40" allowance="80"/>
    <ignore parts="old-pipe"/>
  </rules>

  <obstacle id="deck" min="0 0 -10" max="6000 4000 0"/>
  <obstacle id="deckhead" min="0 0 2500" max="6000 4000 2510"/>
  <obstacle id="bulkhead" min="3000 0 0" max="3012 4000 2500"/>
  <obstacle id="lining" min="3012 3800 0" max="6000 4000 2500"/>
  <obstacle id="pump" min="600 400 0" max="1000 800 500"/>
  <obstacle id="engine" min="4400 400 0" max="5400 1000 900"/>
  <zone id="walkway" min="3012 1500 0" max="6000 1900 2000" keep-out="true"/>
  <zone id="tray" min="0 2200 2100" max="6000 2800 2400" cost="0.8" services="hot-water, cold-water"/>

  <line id="FO-1" service="fuel" dn="50" class="steel" insulation="20" locked="true">
    <source at="800 600 500" facing="+z" equipment="pump"/>
    <size load="3" dn="32"/>
    <valve id="FO-1-V">
      <region min="700 500 900" max="900 700 1400"/>
      <region min="1400 500 900" max="1800 700 1400"/>
      <access width="200" reach="250" spindle="+y -x"/>
      <terminal id="engine-fuel" at="4600 600 900" facing="+z" dn="25" load="2" equipment="engine"/>
      <terminal id="burner" at="3800 1100 1500" facing="-1 -1 0" dn="25"/>
    </valve>
  </line>

  <line id="HW-1" service="hot-water" dn="20" class="copper">
    <source at="300 2400 2300" facing="+x"/>
    <terminal id="heater" at="5700 2400 2300" facing="-x"/>
  </line>

  <line id="HW-2" service="hot-water" dn="20" class="copper">
    <source at="5700 2300 2300" facing="-x"/>
    <terminal id="return" at="300 2300 2300" facing="+x"/>
  </line>

  <line id="air" service="air" radius="12">
    <source at="300 1500 2200"/>
    <size load="2" radius="10"/>
    <waypoint id="gauge" at="900 1300 2200"/>
    <junction id="manifold">
      <region min="1500 1200 2100" max="1900 1600 2300"/>
      <terminal id="air-1" at="2500 1400 2200" radius="8"/>
      <terminal id="air-2" at="1700 1400 1500" radius="8"/>
    </junction>
  </line>

  <line id="scupper" service="grey-water" dn="40" class="plastic" drain="true" fall="1:100">
    <source at="200 2000 200"/>
    <terminal id="drip-tray" at="1500 2000 500" facing="-z"/>
  </line>

  <pipeline id="cold-main" service="cold-water" dn="50" insulation="10">
    <point at="300 2550 2300"/>
    <point at="300 3800 2300"/>
    <branch id="CW-1" dn="20" class="copper" insulation="5" locked="true">
      <waypoint id="sensor" at="5000 2600 2300"/>
      <valve id="CW-1-V">
        <terminal id="basin" at="5500 3900 1000" facing="+z" dn="15"/>
      </valve>
    </branch>
  </pipeline>

  <pipeline id="grey-main" service="grey-water" dn="50" class="plastic" drain="true" fall="1:40">
    <point at="2900 3600 260"/>
    <point at="2000 3600 230" dn="100"/>
    <point at="100 3600 170"/>
    <branch id="GW-1" dn="50" drain="true" fall="1:50">
      <terminal id="gully" at="1200 2900 600" facing="-z"/>
      <terminal id="sink" at="1900 2900 800" facing="-z" dn="40"/>
    </branch>
  </pipeline>

  <pipeline id="vent-main" service="vent" radius="30">
    <point at="3300 200 2300"/>
    <point at="4500 200 2300" radius="25"/>
    <point at="5800 200 2300"/>
    <branch id="vent" radius="15">
      <terminal id="breather" at="5200 700 900" facing="+z" equipment="engine"/>
    </branch>
  </pipeline>
</wiring-diagram>
