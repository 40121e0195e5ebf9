<?xml version="1.0" encoding="UTF-8"?>
<!-- Two rooms, with cold and hot water to a basin in the first and a shower in the second.
     cabin.stl has the bulkhead between them, at x = 1500, with one opening, and a locker.
     Points are "x y z", and z is up. -->
<wiring-diagram version="1" name="small-cabin" units="mm">
  <space min="0 0 0" max="3000 2000 2200"/>
  <!-- 50 mm between pipes, and 20 mm between a pipe and anything else. -->
  <rules clearance="50" obstacle-clearance="20"/>
  <obstacle id="door-swing" min="500 0 0" max="1300 700 2000"/>

  <!-- A pipeline is a main that is already there. Its branches are what wdp routes. -->
  <pipeline id="cold-main" radius="25" service="cold-water">
    <point at="200 0 2050"/>
    <point at="200 2000 2050"/>
    <branch id="cold" radius="15">
      <!-- The valve may go anywhere in its region. It feeds both terminals. -->
      <valve id="cold-valve">
        <region min="150 1000 1300" max="600 1800 1700"/>
        <terminal id="basin-cold" at="900 2000 800" facing="-y"/>
        <terminal id="shower-cold" at="3000 1100 1100" facing="-x"/>
      </valve>
    </branch>
  </pipeline>

  <pipeline id="hot-main" radius="25" service="hot-water">
    <point at="400 0 2050"/>
    <point at="400 2000 2050"/>
    <branch id="hot" radius="15">
      <valve id="hot-valve">
        <region min="150 1000 1300" max="600 1800 1700"/>
        <terminal id="basin-hot" at="750 2000 800" facing="-y"/>
        <terminal id="shower-hot" at="3000 1250 1100" facing="-x"/>
      </valve>
    </branch>
  </pipeline>
</wiring-diagram>
