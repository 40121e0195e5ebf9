<?xml version="1.0" encoding="UTF-8"?>
<!-- A wet unit with a service space behind it (x under 600) and a void below it (z under 0).
     cabin.stl has the wall between them, the floor, a basin, a deck beam and a switchboard. -->
<wiring-diagram version="1" name="wet-unit" units="mm">
  <space min="0 0 -500" max="2400 2400 2400"/>
  <!-- An elbow is worth 150 mm of pipe. Cold water stays well away from hot. -->
  <rules clearance="25" obstacle-clearance="10" bend-cost="150">
    <clearance service="cold-water" other="hot-water" distance="75"/>
  </rules>

  <obstacle id="standing-room" min="1100 0 0" max="2250 2400 2000"/>
  <zone id="above-switchboard" min="0 950 1500" max="350 1550 2400" keep-out="true"
        services="cold-water, hot-water"/>
  <zone id="deckhead" min="620 0 2100" max="2400 2400 2400" cost="0.7"/>

  <pipeline id="cold-main" service="cold-water" dn="32">
    <point at="420 0 2300"/>
    <point at="420 2400 2300"/>
    <branch id="cold" dn="15">
      <valve id="cold-valve">
        <region min="250 100 1200" max="550 900 1700"/>
        <!-- Room for a hand on the lever. wdp chooses which way it points. -->
        <access width="150" reach="200"/>
        <terminal id="basin-cold" at="600 500 650" facing="-x"/>
        <terminal id="toilet-flush" at="600 1900 450" facing="-x"/>
        <terminal id="shower-cold" at="2400 1700 1100" facing="-x"/>
      </valve>
    </branch>
  </pipeline>

  <pipeline id="hot-main" service="hot-water" dn="25" insulation="20">
    <point at="800 0 2300"/>
    <point at="800 2400 2300"/>
    <branch id="hot" dn="15">
      <valve id="hot-valve">
        <region min="250 100 1200" max="550 900 1700"/>
        <access width="150" reach="200"/>
        <!-- A hanger that is already welded to the deck beam. -->
        <waypoint id="hanger" at="1550 1900 2180"/>
        <terminal id="basin-hot" at="600 680 650" facing="-x"/>
        <terminal id="shower-hot" at="2400 1900 1100" facing="-x"/>
      </valve>
    </branch>
  </pipeline>

  <!-- Drains never rise on their way to the main. -->
  <pipeline id="grey-main" service="grey-water" dn="65" drain="true">
    <point at="150 0 -400"/>
    <point at="150 2400 -400"/>
    <branch id="grey" dn="40">
      <terminal id="basin-waste" at="600 590 450" facing="-x"/>
      <terminal id="shower-waste" at="2000 1800 -20" facing="-z"/>
      <terminal id="floor-scupper" at="1300 1100 -20" facing="-z"/>
    </branch>
  </pipeline>

  <pipeline id="black-main" service="black-water" dn="80" drain="true">
    <point at="400 1300 -200"/>
    <point at="400 2400 -200"/>
    <branch id="black" dn="50">
      <terminal id="toilet-waste" at="600 2100 200" facing="-x"/>
    </branch>
  </pipeline>
</wiring-diagram>
