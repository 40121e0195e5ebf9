<!-- The piping of a small ship's engine room. Lengths are millimetres, with x forward and z up. -->
<wiring-diagram version="3" name="engine-room" units="mm">
  <space min="21000 -6000 1200" max="35000 6000 7200"/>

  <!-- Costs are in millimetres of pipe. "parts" and "equipment" name solids of engine-room.step. -->
  <rules clearance="30" obstacle-clearance="20" bend-cost="1000">
    <through parts="deck" thickness="20" cost="3000"/>
    <supports parts="tank-top, beam*, frame*, girder*, pillar*, stiffener*, deck, bulkhead*" reach="900" span="3000"/>
  </rules>

  <!-- No pipe enters a zone, or none of the services that it lists. -->
  <zone id="walkway-1" keep-out="true" min="21200 1700 2000" max="34500 2600 4100"/>
  <zone id="walkway-2" keep-out="true" min="21200 -2600 2000" max="34500 -1700 4100"/>
  <zone id="walkway-3" keep-out="true" min="30000 -1700 2000" max="30900 1700 4100"/>
  <zone id="overhaul" keep-out="true" min="24000 -900 4400" max="28600 900 6200"/>
  <zone id="switchboard-front" keep-out="true" min="21500 -4900 2000" max="24000 -3900 4100"/>
  <zone id="over-the-switchboard" keep-out="true" services="sea, fresh, fuel, fire, steam, air, sounding" min="21300 -5700 4100" max="24200 -4700 6200"/>
  <zone id="hot-surfaces" keep-out="true" services="fuel" min="21100 2900 1200" max="23900 5700 6200"/>

  <!-- A valve with neither a region nor "near" is placed within reach of one of these. -->
  <floor id="floor-1" min="21200 1700 2000" max="34500 2600 2000"/>
  <floor id="floor-2" min="21200 -2600 2000" max="34500 -1700 2000"/>
  <floor id="floor-3" min="30000 -1700 2000" max="30900 1700 2000"/>
  <floor id="floor-4" min="24000 2600 2000" max="31000 3600 2000"/>
  <floor id="floor-5" min="24000 -3600 2000" max="31000 -2600 2000"/>

  <!-- Sea water. "near" bolts two things together, and flow="in" makes the second sea chest an inlet too. -->
  <line id="SW-CROSS" service="sea" dn="300">
    <source at="33800 5000 1600" facing="-y" equipment="chest-1"/>
    <valve id="SW-V1" type="butterfly" near="SW-CROSS">
      <component id="SW-S1" type="strainer" near="SW-V1">
        <valve id="SW-V2" type="butterfly" near="SW-S1">
          <valve id="SW-V3" type="butterfly" near="SW-S2">
            <component id="SW-S2" type="strainer" near="SW-V4">
              <valve id="SW-V4" type="butterfly" near="chest-2-out">
                <terminal id="chest-2-out" at="33800 -5000 1600" facing="+y" equipment="chest-2" flow="in"/>
              </valve>
            </component>
          </valve>
        </valve>
      </component>
    </valve>
  </line>

  <!-- "on" starts a line at a tee that wdp places, here in the pipe after SW-V2.
       Each pump has a smaller nozzle, with a reducer that is flat on top so that it traps no air. -->
  <line id="SW-SUC1" service="sea" dn="200" no-pockets="high">
    <source on="SW-V2"/>
    <valve id="SW-SUC1-V" type="butterfly" near="sw-pump-1-in" within="1200">
      <terminal id="sw-pump-1-in" at="31950 3200 1700" facing="+x" equipment="sw-pump-1" nozzle-dn="150" flat="top"/>
    </valve>
  </line>
  <line id="SW-SUC2" service="sea" dn="200" no-pockets="high">
    <source on="SW-V2"/>
    <valve id="SW-SUC2-V" type="butterfly" near="sw-pump-2-in" within="1200">
      <terminal id="sw-pump-2-in" at="31950 0 1700" facing="+x" equipment="sw-pump-2" nozzle-dn="150" flat="top"/>
    </valve>
  </line>
  <line id="FIRE-SUC" service="sea" dn="125" no-pockets="high">
    <source on="SW-V2"/>
    <valve id="FIRE-SUC-V" type="butterfly" near="fire-pump-in" within="1200">
      <terminal id="fire-pump-in" at="31950 -3200 1700" facing="+x" equipment="fire-pump" nozzle-dn="100" flat="top"/>
    </valve>
  </line>

  <!-- A duty pump and its stand-by. Each check valve faces the way that its own pump delivers. -->
  <line id="SW-DIS" service="sea" dn="200">
    <source at="31700 3200 2400" facing="+z" equipment="sw-pump-1"/>
    <valve id="SW-DIS-NRV1" type="check" near="SW-DIS">
      <valve id="SW-DIS-V1" type="butterfly" near="SW-DIS-NRV1">
        <valve id="SW-DIS-V2" type="butterfly" near="SW-DIS-NRV2">
          <valve id="SW-DIS-NRV2" type="check" near="SW-DIS-in">
            <terminal id="SW-DIS-in" at="31700 0 2400" facing="+z" equipment="sw-pump-2" flow="in"/>
          </valve>
        </valve>
        <valve id="SW-V5" type="butterfly" near="cooler-sw-in">
          <terminal id="cooler-sw-in" at="29700 4300 2300" facing="-y" equipment="cooler"/>
        </valve>
      </valve>
    </valve>
  </line>
  <line id="SW-OVER" service="sea" dn="200">
    <source at="29700 4300 3300" facing="-y" equipment="cooler"/>
    <valve id="SW-V6" type="butterfly" near="SW-OVER">
      <valve id="SW-V7" type="globe" near="overboard">
        <terminal id="overboard" at="30450 6000 3000" facing="-y" equipment="shell-1"/>
      </valve>
    </valve>
  </line>

  <!-- Fresh water, round the engine and its cooler. -->
  <line id="FW-SUC" service="fresh" dn="150">
    <source at="28700 900 3800" facing="+y" equipment="engine"/>
    <component id="FW-B1" type="bellows" near="FW-SUC" length="200">
      <valve id="FW-P1-V" type="butterfly" near="FW-P1-S">
        <component id="FW-P1-S" type="strainer" near="fw-pump-1-in">
          <terminal id="fw-pump-1-in" at="25700 4500 1700" facing="+y" equipment="fw-pump-1" dn="125"/>
        </component>
      </valve>
      <valve id="FW-P2-V" type="butterfly" near="FW-P2-S">
        <component id="FW-P2-S" type="strainer" near="fw-pump-2-in">
          <terminal id="fw-pump-2-in" at="27100 4500 1700" facing="+y" equipment="fw-pump-2" dn="125"/>
        </component>
      </valve>
    </component>
  </line>
  <line id="FW-DIS" service="fresh" dn="125">
    <source at="25700 4250 2400" facing="+z" equipment="fw-pump-1"/>
    <valve id="FW-DIS-NRV1" type="check" near="FW-DIS">
      <valve id="FW-DIS-V1" type="butterfly" near="FW-DIS-NRV1">
        <valve id="FW-DIS-V2" type="butterfly" near="FW-DIS-NRV2">
          <valve id="FW-DIS-NRV2" type="check" near="FW-DIS-in">
            <terminal id="FW-DIS-in" at="27100 4250 2400" facing="+z" equipment="fw-pump-2" flow="in"/>
          </valve>
        </valve>
        <valve id="FW-V5" type="butterfly" near="cooler-fw-in">
          <terminal id="cooler-fw-in" at="29100 4300 3300" facing="-y" equipment="cooler"/>
        </valve>
      </valve>
    </valve>
  </line>

  <!-- The meter needs straight pipe before and after it. -->
  <line id="FW-ENGINE" service="fresh" dn="125">
    <source at="29100 4300 2300" facing="-y" equipment="cooler"/>
    <valve id="FW-V6" type="butterfly" near="FW-ENGINE">
      <component id="FW-FM" type="meter" length="250" before="625" after="375">
        <component id="FW-B2" type="bellows" near="engine-fw-in" length="200">
          <terminal id="engine-fw-in" at="25700 900 2600" facing="+y" equipment="engine"/>
        </component>
        <valve id="FW-V8" type="ball">
          <terminal id="gear-in" at="23000 1000 2500" facing="+y" equipment="gear" dn="40"/>
        </valve>
        <valve id="FW-V9" type="ball">
          <terminal id="preheater-in" at="32550 -4400 2500" facing="+y" equipment="preheater" dn="40"/>
        </valve>
      </component>
    </valve>
  </line>

  <!-- Both ends are tees, so this bypasses the cooler. -->
  <line id="FW-BYPASS" service="fresh" dn="100">
    <source on="FW-DIS-V1"/>
    <valve id="FW-TCV" type="globe">
      <terminal id="FW-BYPASS-end" on="FW-V6"/>
    </valve>
  </line>
  <line id="FW-EXPANSION" service="fresh" dn="40" no-pockets="both">
    <source at="27400 5000 5000" facing="-z" equipment="expansion-tank"/>
    <terminal id="FW-EXPANSION-end" on="FW-B1"/>
  </line>
  <line id="FW-VENT" service="fresh" dn="15" no-pockets="both">
    <source at="29200 500 4400" facing="+z" equipment="engine"/>
    <terminal id="expansion-tank-vent" at="27600 4700 5400" facing="-y" equipment="expansion-tank"/>
  </line>

  <!-- Fuel oil, from the tank to the engine and back. -->
  <line id="FO-SUC" service="fuel" dn="50" no-pockets="high">
    <source at="28600 -4500 3600" facing="+y" equipment="fuel-tank"/>
    <valve id="FO-QCV" type="globe" near="FO-SUC">
      <valve id="FO-P1-V" type="ball" near="FO-P1-S">
        <component id="FO-P1-S" type="strainer" near="fuel-pump-1-in">
          <terminal id="fuel-pump-1-in" at="26300 -4300 2100" facing="-y" equipment="fuel-pump-1" dn="40"/>
        </component>
      </valve>
      <valve id="FO-P2-V" type="ball" near="FO-P2-S">
        <component id="FO-P2-S" type="strainer" near="fuel-pump-2-in">
          <terminal id="fuel-pump-2-in" at="27300 -4300 2100" facing="-y" equipment="fuel-pump-2" dn="40"/>
        </component>
      </valve>
    </valve>
  </line>
  <line id="FO-DIS" service="fuel" dn="32">
    <source at="26300 -3750 2300" facing="+z" equipment="fuel-pump-1"/>
    <valve id="FO-DIS-NRV1" type="check" near="FO-DIS">
      <valve id="FO-DIS-V1" type="ball" near="FO-DIS-NRV1">
        <valve id="FO-DIS-V2" type="ball" near="FO-DIS-NRV2">
          <valve id="FO-DIS-NRV2" type="check" near="FO-DIS-in">
            <terminal id="FO-DIS-in" at="27300 -3750 2300" facing="+z" equipment="fuel-pump-2" flow="in"/>
          </valve>
        </valve>
        <valve id="FO-V5" type="ball">
          <component id="FO-FM" type="meter" near="FO-V5" length="200" attitude="level">
            <valve id="FO-V6" type="ball" near="FO-FM">
              <terminal id="fuel-filter-in" at="24900 -3800 2600" facing="+x" equipment="fuel-filter"/>
            </valve>
          </component>
        </valve>
      </valve>
    </valve>
  </line>
  <line id="FO-BYPASS" service="fuel" dn="25">
    <source on="FO-DIS-V1"/>
    <valve id="FO-V7" type="ball">
      <terminal id="FO-BYPASS-end" on="FO-V6"/>
    </valve>
  </line>
  <line id="FO-ENGINE" service="fuel" dn="32">
    <source at="24650 -3800 2900" facing="+z" equipment="fuel-filter"/>
    <valve id="FO-V8" type="ball">
      <component id="FO-H1" type="hose" near="engine-fuel-in" length="400">
        <terminal id="engine-fuel-in" at="24600 -900 3200" facing="-y" equipment="engine"/>
      </component>
    </valve>
  </line>
  <line id="FO-RETURN" service="fuel" dn="25">
    <source at="24900 -900 3200" facing="-y" equipment="engine"/>
    <component id="FO-H2" type="hose" near="FO-RETURN" length="400">
      <valve id="FO-PCV" type="globe">
        <terminal id="fuel-tank-return" at="29000 -4500 5300" facing="+y" equipment="fuel-tank"/>
      </valve>
    </component>
  </line>

  <!-- Air pipes may have no high or low point, and a sounding pipe only gentle bends. -->
  <line id="FO-AIR" service="air" dn="65" no-pockets="both">
    <source at="29750 -5200 5700" facing="+z" equipment="fuel-tank"/>
    <terminal id="air-head-1" at="32500 -5600 7000" facing="-z"/>
  </line>
  <line id="DB-AIR" service="air" dn="80" no-pockets="both">
    <source at="25500 -5300 1200" facing="+z" equipment="tank-top"/>
    <terminal id="air-head-2" at="24850 -5500 7000" facing="-z"/>
  </line>
  <line id="DB-SOUNDING" service="sounding" dn="40" max-turn="30">
    <source at="29050 -2950 1200" facing="+z" equipment="tank-top"/>
    <terminal id="sounding-cap" at="29050 -3600 6600" facing="-z"/>
  </line>

  <!-- The fire main is a ring: it passes its waypoints in order and ends on itself. The hydrants start on it. -->
  <line id="FIRE" service="fire" dn="100" waypoints="in-order">
    <source at="31700 -3200 2400" facing="+z" equipment="fire-pump"/>
    <valve id="FIRE-NRV" type="check" near="FIRE">
      <valve id="FIRE-V1" type="gate" near="FIRE-NRV">
        <valve id="FIRE-V2" type="gate">
          <region min="28000 -4200 4200" max="31500 -2900 5600"/>
          <waypoint id="FIRE-W1" at="26000 -3300 5400"/>
          <waypoint id="FIRE-W2" at="21900 0 5400"/>
          <waypoint id="FIRE-W3" at="26000 3300 5400"/>
          <waypoint id="FIRE-W4" at="34200 0 5400"/>
          <terminal id="FIRE-end" on="FIRE-V1"/>
        </valve>
      </valve>
    </valve>
  </line>
  <line id="FIRE-H1" service="fire" dn="50">
    <source on="FIRE-V2"/>
    <valve id="FIRE-H1-V" type="globe" near="hydrant-1">
      <terminal id="hydrant-1" at="34650 -3150 3000" facing="+z"/>
    </valve>
  </line>
  <line id="FIRE-H2" service="fire" dn="50">
    <source on="FIRE-V2"/>
    <valve id="FIRE-H2-V" type="globe" near="hydrant-2">
      <terminal id="hydrant-2" at="21400 -3150 3000" facing="+z"/>
    </valve>
  </line>
  <line id="FIRE-H3" service="fire" dn="50">
    <source on="FIRE-V2"/>
    <valve id="FIRE-H3-V" type="globe" near="hydrant-3">
      <terminal id="hydrant-3" at="21400 3150 3000" facing="+z"/>
    </valve>
  </line>
  <line id="FIRE-H4" service="fire" dn="50">
    <source on="FIRE-V2"/>
    <valve id="FIRE-H4-V" type="globe" near="hydrant-4">
      <terminal id="hydrant-4" at="34650 3150 3000" facing="+z"/>
    </valve>
  </line>

  <!-- Steam is insulated, and has no low point for water to gather in. -->
  <line id="STEAM" service="steam" dn="50" insulation="50" no-pockets="low">
    <source at="22700 4300 4600" facing="+z" equipment="boiler"/>
    <valve id="ST-V1" type="globe" near="STEAM">
      <valve id="ST-V2" type="globe" near="fuel-tank-coil" within="1000">
        <terminal id="fuel-tank-coil" at="30100 -4500 3700" facing="+y" equipment="fuel-tank" dn="25"/>
      </valve>
      <valve id="ST-V3" type="globe" near="preheater-steam" within="1000">
        <terminal id="preheater-steam" at="32550 -4800 3000" facing="+z" equipment="preheater" dn="32"/>
      </valve>
    </valve>
  </line>
</wiring-diagram>
