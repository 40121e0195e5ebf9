<?xml version="1.0" encoding="UTF-8"?>
<!-- A pump room, and a tank space forward of it. x runs forward, y to port, and z up from the deck. -->
<wiring-diagram version="2" name="pump-room" units="mm">
  <space min="0 0 0" max="9000 6000 3200"/>

  <rules clearance="25" obstacle-clearance="15" bend-cost="400">
    <through parts="bulkhead-inner" thickness="20" cost="1500"/>
    <supports parts="deck*, beam*, bulkhead*, stiffener*" reach="700" span="2000"/>
  </rules>

  <!-- It runs through the door in the inner bulkhead. -->
  <zone id="walkway" min="0 2550 0" max="9000 3450 2050" keep-out="true"/>

  <pipeline id="sea-water-main" service="sea-water" dn="100">
    <point at="100 5350 2650"/>
    <point at="5900 5350 2650"/>
    <branch id="SW-101" dn="65">
      <valve id="SW-101-V">
        <region min="300 4300 1500" max="900 5500 2000"/>
        <access width="250" reach="300"/>
        <terminal id="cooler-sea-water" at="1000 4500 1200" facing="-x" equipment="cooler/*"/>
      </valve>
    </branch>
    <branch id="SW-102" dn="32">
      <valve id="SW-102-V">
        <terminal id="wash-down-aft" at="4100 5750 1100" facing="+z" dn="25"/>
        <terminal id="wash-down-forward" at="7100 5750 1100" facing="+z" dn="25"/>
      </valve>
    </branch>
  </pipeline>

  <pipeline id="fresh-water-main" service="fresh-water" dn="100">
    <point at="100 500 2650"/>
    <point at="5900 500 2650"/>
    <branch id="FW-201" dn="80">
      <valve id="FW-201-V">
        <region min="400 400 1000" max="900 1300 1600"/>
        <access width="250" reach="300" spindle="+y +x -x"/>
        <terminal id="pump-1-suction" at="1150 1200 400" facing="-x" equipment="pump-1/*"/>
      </valve>
    </branch>
    <branch id="FW-202" dn="80">
      <valve id="FW-202-V">
        <region min="2900 400 1000" max="3400 1300 1600"/>
        <access width="250" reach="300" spindle="+y +x -x"/>
        <terminal id="pump-2-suction" at="3650 1200 400" facing="-x" equipment="pump-2/*"/>
      </valve>
    </branch>
  </pipeline>

  <line id="FW-211" service="fresh-water" dn="65">
    <source at="1400 1200 750" facing="+z" equipment="pump-1/*"/>
    <valve id="FW-211-V">
      <region min="1300 1100 1000" max="1500 1300 1600"/>
      <access width="250" reach="300" spindle="+y +x"/>
      <terminal id="cooler-fresh-water" at="2000 4500 1650" facing="+z" equipment="cooler/*"/>
    </valve>
  </line>

  <!-- The filter's inlet is oblique, and the filling pipe ends inside the tank. -->
  <line id="FW-212" service="fresh-water" dn="50">
    <source at="3900 1200 750" facing="+z" equipment="pump-2/*"/>
    <valve id="FW-212-V">
      <region min="3800 1100 1000" max="4000 1300 1600"/>
      <access width="250" reach="300" spindle="+y +x"/>
      <terminal id="filter-inlet" at="7300 1500 1000" facing="-1 1 0" dn="40" equipment="filter/*"/>
      <terminal id="tank-filling" at="7600 4700 1600" facing="+z" dn="25" equipment="tank/*"/>
    </valve>
  </line>

  <pipeline id="air-main" service="working-air" dn="40">
    <point at="100 850 2750"/>
    <point at="5900 850 2750"/>
    <branch id="CA-301" dn="25">
      <size load="2" dn="20"/>
      <valve id="CA-301-V">
        <terminal id="air-point-1" at="1900 250 1300" facing="+z" dn="15"/>
        <terminal id="air-point-2" at="4900 250 1300" facing="+z" dn="15"/>
        <terminal id="air-point-3" at="7900 250 1300" facing="+z" dn="15"/>
      </valve>
    </branch>
  </pipeline>

  <pipeline id="heating-main" service="hot-water" dn="50" insulation="25">
    <point at="100 3700 2750"/>
    <point at="5900 3700 2750"/>
    <branch id="HW-401" dn="20">
      <valve id="HW-401-V">
        <terminal id="heater-aft-inlet" at="150 4050 1950" facing="+z" equipment="heater-aft"/>
      </valve>
    </branch>
    <branch id="HW-402" dn="25">
      <valve id="HW-402-V">
        <terminal id="heater-forward-inlet" at="8850 3950 1950" facing="+z" dn="20" equipment="heater-forward"/>
        <terminal id="sink-tap" at="5850 4400 1250" facing="+z" dn="15"/>
      </valve>
    </branch>
  </pipeline>

  <pipeline id="sprinkler-main" service="sprinkler" dn="65">
    <point at="100 3000 2800"/>
    <point at="5900 3000 2800"/>
    <branch id="SP-501" dn="40">
      <size load="2" dn="25"/>
      <size load="3" dn="32"/>
      <terminal id="head-1" at="1100 1900 2400" facing="+z" dn="20"/>
      <terminal id="head-2" at="2600 1900 2400" facing="+z" dn="20"/>
      <terminal id="head-3" at="4850 1900 2400" facing="+z" dn="20"/>
      <terminal id="head-4" at="7100 1900 2400" facing="+z" dn="20"/>
    </branch>
    <branch id="SP-502" dn="40">
      <size load="2" dn="25"/>
      <size load="3" dn="32"/>
      <terminal id="head-5" at="1100 4900 2400" facing="+z" dn="20"/>
      <terminal id="head-6" at="2600 4900 2400" facing="+z" dn="20"/>
      <terminal id="head-7" at="4850 4900 2400" facing="+z" dn="20"/>
      <terminal id="head-8" at="6600 4900 2400" facing="+z" dn="20"/>
    </branch>
  </pipeline>

  <pipeline id="drain-main" service="drain" dn="80" drain="true" fall="1:50">
    <point at="5900 5500 300"/>
    <point at="100 5500 155"/>
    <branch id="DR-601" dn="50">
      <terminal id="sink-waste" at="5750 4400 800" facing="-z" dn="40" equipment="sink"/>
      <terminal id="tundish-waste" at="4600 4400 750" facing="-z" dn="40" equipment="tundish"/>
    </branch>
    <branch id="DR-602" dn="32">
      <terminal id="cooler-drain" at="2700 4500 820" facing="-z" equipment="cooler/*"/>
    </branch>
  </pipeline>
</wiring-diagram>
