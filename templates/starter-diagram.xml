<?xml version="1.0" encoding="UTF-8"?>
<!-- A piping diagram for wdp. It routes as it is; change it to describe your cabin.
     Z is up, and a point is "x y z". The units may be mm, cm, m or in. Every id must be unique. -->
<wiring-diagram version="3" name="my-cabin" units="mm">

  <!-- Where centrelines may lie. Without it, the bounds of all input. -->
  <space min="0 0 0" max="4000 3000 2400"/>

  <!-- The gap between pipes, the gap from a pipe to steel and obstacles, and the length of pipe that an elbow is worth.
       Nozzles are "plain" or "flanged". Also: min-cut, min-straight, elbow-radius, pocket-cost, pricing and outlets. -->
  <rules clearance="50" obstacle-clearance="25" bend-cost="1000" nozzles="plain">
    <!-- Two services may need a gap of their own. -->
    <clearance service="cold-water" other="hot-water" distance="100"/>
    <!-- What may carry a support, how long a support may be, and how far apart two may be.
         "parts" are globs on the names of the geometry's parts and the ids of obstacles. -->
    <supports parts="deck*, wall*" reach="500" span="2000"/>
    <!-- Parts that wdp may cut a hole in, and hollow parts that pipe may run inside:
    <through parts="partition*" thickness="50" cost="1500" edge="50"/>
    <within parts="lining*" cost="1.2"/>
    -->
  </rules>

  <!-- Boxes to stay out of, besides what the geometry files hold. -->
  <obstacle id="deck" min="0 0 -10" max="4000 3000 0"/>
  <obstacle id="deckhead" min="0 0 2400" max="4000 3000 2410"/>
  <obstacle id="wall" min="0 3000 0" max="4000 3010 2400"/>

  <!-- A zone keeps pipe out, or makes pipe in it dearer or cheaper. -->
  <zone id="headroom" min="0 0 0" max="4000 2200 2030" keep-out="true"/>
  <!-- It may apply to some services only:
  <zone id="above-switchboard" min="3200 0 0" max="4000 600 2400" cost="5" services="cold-water, hot-water"/>
  -->

  <!-- Where people stand. A valve that has no region, and is near nothing, goes within their reach. -->
  <floor id="wet-room" min="0 0 0" max="4000 2400 0"/>

  <!-- An existing main. It may slope, and run at any angle. Its size is a dn from the catalogue, or a radius. -->
  <pipeline id="cold-main" service="cold-water" dn="40">
    <point at="0 1500 2200"/>
    <point at="4000 1500 2200"/>

    <!-- A branch to route. wdp chooses the tap. The size defaults to the main's.
         Also: class, insulation, no-pockets, max-turn and locked="true". -->
    <branch id="cold" dn="20">
      <!-- Pipe that serves several terminals may be sized by the sum of their loads:
      <size load="3" dn="20"/>
      -->
      <!-- A valve, a component or a junction feeds what it holds. It goes in one of its regions, if it has any.
           The types are ball, gate, globe, butterfly, check, strainer, meter, hose and bellows. -->
      <valve id="cold-valve" type="ball">
        <region min="1800 2500 1300" max="2400 2900 1800"/>
        <!-- Room to work the valve, and a point that the pipe beyond it must pass:
        <access width="200" reach="250"/>
        <waypoint id="behind-mirror" at="2200 2700 1000"/>
        -->
        <!-- Where a pipe ends. "facing" points from the terminal along its pipe: an axis, or three numbers.
             Also: load, flanged, nozzle-dn for a size of its own, and equipment for the parts that its pipe may touch. -->
        <terminal id="basin-cold" at="1500 3000 600" facing="-y" dn="15"/>
        <terminal id="shower-cold" at="3000 3000 1100" facing="-y" dn="15"/>
      </valve>
    </branch>
  </pipeline>

  <!-- A line is a branch with no main. It starts at a nozzle. -->
  <obstacle id="heater" min="3500 2600 1400" max="3900 3000 2000"/>
  <line id="hot" service="hot-water" dn="15" insulation="20">
    <source at="3700 2800 1400" facing="-z" equipment="heater"/>
    <terminal id="shower-hot" at="3200 3000 1100" facing="-y"/>
  </line>

  <!-- A line may start or end "on" other pipe, at a tee that wdp places. What is "near" a node is bolted to it,
       unless it says "within" how much pipe:
  <line id="washer" service="cold-water" dn="15">
    <source on="cold-main"/>
    <valve id="washer-valve" type="globe">
      <component id="washer-strainer" type="strainer" near="washer-valve">
        <terminal id="washer-cold" at="500 3000 800" facing="-y"/>
      </component>
    </valve>
  </line>
  -->

  <!-- A drain falls all the way to its main, and joins it with the flow. -->
  <pipeline id="grey-main" service="grey-water" dn="50" drain="true" fall="1:50">
    <point at="4000 2400 180"/>
    <point at="0 2400 100"/>
    <branch id="waste" dn="32">
      <terminal id="basin-waste" at="1300 2800 600" facing="-z"/>
    </branch>
  </pipeline>
</wiring-diagram>
