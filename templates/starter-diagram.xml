<?xml version="1.0" encoding="UTF-8"?>
<!-- A piping diagram for wdp. It routes as it is; change it to describe your cabin.
     Z is up, and a point is "x y z". The units may be mm, cm, m or in. Every id must be unique. -->
<wiring-diagram version="1" name="my-cabin" units="mm">

  <!-- Where centrelines may lie. Without it, the bounds of all input. -->
  <space min="0 0 0" max="4000 3000 2400"/>

  <!-- The gap between pipes, and the gap from a pipe to steel and obstacles.
       Also: min-straight, elbow-radius, bend-cost and profile. -->
  <rules clearance="50" obstacle-clearance="25">
    <!-- Two services may need a gap of their own. -->
    <clearance service="cold-water" other="hot-water" distance="100"/>
  </rules>

  <!-- A box to stay out of, besides what the geometry files hold. -->
  <obstacle id="door-swing" min="200 0 0" max="1000 800 2000"/>

  <!-- A zone keeps some services out, or makes pipe in it dearer or cheaper:
  <zone id="above-switchboard" min="3200 0 0" max="4000 600 2400" keep-out="true" services="cold-water, hot-water"/>
  <zone id="deckhead" min="0 0 2000" max="4000 3000 2400" cost="0.5"/>
  -->

  <!-- An existing main. Its size is a dn from the catalogue, or a radius. -->
  <pipeline id="cold-main" service="cold-water" dn="40">
    <point at="0 1200 2200"/>
    <point at="4000 1200 2200"/>

    <!-- A branch to route. wdp chooses the tap. The size defaults to the main's.
         Also: insulation, drain="true" and locked="true". -->
    <branch id="cold" dn="20">
      <!-- A valve or a junction goes somewhere in one of its regions, and feeds what it holds. -->
      <valve id="cold-valve">
        <region min="1800 2400 1200" max="2400 2800 1700"/>
        <!-- Room to work the valve, and a point that the pipe beyond it must pass:
        <access width="200" reach="250"/>
        <waypoint id="behind-mirror" at="2200 2700 1000"/>
        -->
        <!-- Where a pipe ends. "facing" points from the terminal along its pipe, and is optional. -->
        <terminal id="basin-cold" at="1500 3000 600" facing="-y"/>
        <terminal id="shower-cold" at="3000 3000 1100" facing="-y"/>
      </valve>
    </branch>
  </pipeline>

  <pipeline id="hot-main" service="hot-water" dn="32" insulation="20">
    <point at="0 1500 2200"/>
    <point at="4000 1500 2200"/>
    <branch id="hot" dn="20">
      <terminal id="shower-hot" at="3200 3000 1100" facing="-y"/>
    </branch>
  </pipeline>
</wiring-diagram>
