<?xml version="1.0" encoding="UTF-8"?>
<pipe-spec version="2" name="room" units="mm">
  <result status="feasible" length="33233.9173" lower-bound="28585.4974" unsupported="0" cost="40173.9173" profile="yard" gap="0.13987" elbows="13" tees="2"/>
  <branch id="FO-1" radius="30.15">
    <node id="FO-1" kind="source" at="800 600 500"/>
    <node id="FO-1-V" kind="valve" at="1800 600 978" spindle="+y" body-diameter="140" body-length="218"/>
    <node id="engine-fuel" kind="terminal" at="4600 600 900"/>
    <node id="burner" kind="terminal" at="3800 1100 1500"/>
    <run node="FO-1">
      <segment from="800 600 500" to="800 600 576"/>
      <segment from="800 600 576" to="952 600 576"/>
      <segment from="952 600 576" to="1643 600 576" radius="21.2"/>
      <segment from="1643 600 576" to="1643 600 978" radius="21.2"/>
      <segment from="1643 600 978" to="1800 600 978" radius="21.2"/>
    </run>
    <run node="FO-1-V">
      <segment from="1800 600 978" to="3300 600 978" radius="21.2"/>
      <segment from="3300 600 978" to="3390.4 600 978" radius="21.2"/>
      <segment from="3390.4 600 978" to="4600 600 978" radius="16.85"/>
      <segment from="4600 600 978" to="4600 600 900" radius="16.85"/>
      <segment from="3300 600 978" to="3300 600 1500" radius="16.85"/>
      <segment from="3300 600 1500" to="3800 1100 1500" radius="16.85"/>
    </run>
    <support at="1543.824 600 576" anchor="1543.824 600 0"/>
    <parts size="DN50" class="steel">
      <elbow id="FO-1/elbow-1" at="800 600 576" length="152" size="DN50" angle="90">
        <end at="800 600 500" source="FO-1"/>
        <end at="876 600 576" part="FO-1/reducer-1"/>
      </elbow>
      <reducer id="FO-1/reducer-1" at="914 600 576" length="76" size="DN50">
        <end at="876 600 576" part="FO-1/elbow-1"/>
        <end at="952 600 576" part="FO-1/pipe-1" size="DN32"/>
      </reducer>
      <pipe id="FO-1/pipe-1" at="1273.5 600 576" length="643" size="DN32">
        <end at="952 600 576" part="FO-1/reducer-1"/>
        <end at="1595 600 576" part="FO-1/elbow-2"/>
      </pipe>
      <elbow id="FO-1/elbow-2" at="1643 600 576" length="96" size="DN32" angle="90">
        <end at="1595 600 576" part="FO-1/pipe-1"/>
        <end at="1643 600 624" part="FO-1/pipe-2"/>
      </elbow>
      <pipe id="FO-1/pipe-2" at="1643 600 777" length="306" size="DN32">
        <end at="1643 600 624" part="FO-1/elbow-2"/>
        <end at="1643 600 930" part="FO-1/elbow-3"/>
      </pipe>
      <elbow id="FO-1/elbow-3" at="1643 600 978" length="96" size="DN32" angle="90">
        <end at="1643 600 930" part="FO-1/pipe-2"/>
        <end at="1691 600 978" part="FO-1-V/flange-1"/>
      </elbow>
      <flange id="FO-1-V/flange-1" at="1712 600 978" length="42" size="DN32">
        <end at="1691 600 978" part="FO-1/elbow-3"/>
        <end at="1733 600 978" part="FO-1-V/gasket-1"/>
      </flange>
      <gasket id="FO-1-V/gasket-1" at="1734 600 978" length="2" size="DN32">
        <end at="1733 600 978" part="FO-1-V/flange-1"/>
        <end at="1735 600 978" part="FO-1-V"/>
      </gasket>
      <valve id="FO-1-V" at="1800 600 978" length="130" size="DN32">
        <end at="1735 600 978" part="FO-1-V/gasket-1"/>
        <end at="1865 600 978" part="FO-1-V/gasket-2"/>
      </valve>
      <gasket id="FO-1-V/gasket-2" at="1866 600 978" length="2" size="DN32">
        <end at="1865 600 978" part="FO-1-V"/>
        <end at="1867 600 978" part="FO-1-V/flange-2"/>
      </gasket>
      <flange id="FO-1-V/flange-2" at="1888 600 978" length="42" size="DN32">
        <end at="1867 600 978" part="FO-1-V/gasket-2"/>
        <end at="1909 600 978" part="FO-1-V/pipe-1"/>
      </flange>
      <pipe id="FO-1-V/pipe-1" at="2580.5 600 978" length="1343" size="DN32">
        <end at="1909 600 978" part="FO-1-V/flange-2"/>
        <end at="3252 600 978" part="FO-1-V/tee-1"/>
      </pipe>
      <tee id="FO-1-V/tee-1" at="3300 600 978" length="144" size="DN32">
        <end at="3252 600 978" part="FO-1-V/pipe-1"/>
        <end at="3348 600 978" part="FO-1-V/reducer-1"/>
        <end at="3300 600 1026" part="FO-1-V/pipe-4" size="DN25"/>
      </tee>
      <reducer id="FO-1-V/reducer-1" at="3369.2 600 978" length="42.4" size="DN32">
        <end at="3348 600 978" part="FO-1-V/tee-1"/>
        <end at="3390.4 600 978" part="FO-1-V/pipe-2" size="DN25"/>
      </reducer>
      <pipe id="FO-1-V/pipe-2" at="3976.2 600 978" length="1171.6" size="DN25">
        <end at="3390.4 600 978" part="FO-1-V/reducer-1"/>
        <end at="4562 600 978" part="FO-1-V/elbow-1"/>
      </pipe>
      <elbow id="FO-1-V/elbow-1" at="4600 600 978" length="76" size="DN25" angle="90">
        <end at="4562 600 978" part="FO-1-V/pipe-2"/>
        <end at="4600 600 940" part="FO-1-V/pipe-3"/>
      </elbow>
      <pipe id="FO-1-V/pipe-3" at="4600 600 920" length="40" size="DN25">
        <end at="4600 600 940" part="FO-1-V/elbow-1"/>
        <end at="4600 600 900" terminal="engine-fuel"/>
      </pipe>
      <pipe id="FO-1-V/pipe-4" at="3300 600 1244" length="436" size="DN25">
        <end at="3300 600 1026" part="FO-1-V/tee-1"/>
        <end at="3300 600 1462" part="FO-1-V/elbow-2"/>
      </pipe>
      <elbow id="FO-1-V/elbow-2" at="3300 600 1500" length="76" size="DN25" angle="90">
        <end at="3300 600 1462" part="FO-1-V/pipe-4"/>
        <end at="3326.8701 626.8701 1500" part="FO-1-V/pipe-5"/>
      </elbow>
      <pipe id="FO-1-V/pipe-5" at="3563.435 863.435 1500" length="669.1068" size="DN25">
        <end at="3326.8701 626.8701 1500" part="FO-1-V/elbow-2"/>
        <end at="3800 1100 1500" terminal="burner"/>
      </pipe>
      <penetration id="FO-1/penetration-1" at="3006 600 978" through="bulkhead" thickness="12" part="FO-1-V/pipe-1" cut="true" diameter="82.4"/>
    </parts>
  </branch>
  <branch id="HW-1" radius="11">
    <node id="HW-1" kind="source" at="300 2400 2300"/>
    <node id="heater" kind="terminal" at="5700 2400 2300"/>
    <run node="HW-1">
      <segment from="300 2400 2300" to="5700 2400 2300"/>
    </run>
    <support at="1650 2400 2300" anchor="1650 2400 2500" rack="rack at 1650 2400 2300"/>
    <support at="4350 2400 2300" anchor="4350 2400 2500" rack="rack at 4350 2400 2300"/>
    <parts size="DN20" class="copper">
      <pipe id="HW-1/pipe-1" at="1600 2400 2300" length="2600" size="DN20">
        <end at="300 2400 2300" source="HW-1"/>
        <end at="2900 2400 2300" part="HW-1/pipe-1.2"/>
      </pipe>
      <pipe id="HW-1/pipe-1.2" at="4300 2400 2300" length="2800" size="DN20">
        <end at="2900 2400 2300" part="HW-1/pipe-1"/>
        <end at="5700 2400 2300" terminal="heater"/>
      </pipe>
      <penetration id="HW-1/penetration-1" at="3006 2400 2300" through="bulkhead" thickness="12" part="HW-1/pipe-1.2" cut="true" diameter="22"/>
    </parts>
  </branch>
  <branch id="HW-2" radius="11">
    <node id="HW-2" kind="source" at="5700 2300 2300"/>
    <node id="return" kind="terminal" at="300 2300 2300"/>
    <run node="HW-2">
      <segment from="5700 2300 2300" to="300 2300 2300"/>
    </run>
    <support at="4350 2300 2300" anchor="4350 2300 2500" rack="rack at 4350 2400 2300"/>
    <support at="1650 2300 2300" anchor="1650 2300 2500" rack="rack at 1650 2400 2300"/>
    <parts size="DN20" class="copper">
      <pipe id="HW-2/pipe-1" at="4300 2300 2300" length="2800" size="DN20">
        <end at="5700 2300 2300" source="HW-2"/>
        <end at="2900 2300 2300" part="HW-2/pipe-1.2"/>
      </pipe>
      <pipe id="HW-2/pipe-1.2" at="1600 2300 2300" length="2600" size="DN20">
        <end at="2900 2300 2300" part="HW-2/pipe-1"/>
        <end at="300 2300 2300" terminal="return"/>
      </pipe>
      <penetration id="HW-2/penetration-1" at="3006 2300 2300" through="bulkhead" thickness="12" part="HW-2/pipe-1" cut="true" diameter="22"/>
    </parts>
  </branch>
  <branch id="air" radius="12">
    <node id="air" kind="source" at="300 1500 2200"/>
    <node id="manifold" kind="junction" at="1700 1400 2200"/>
    <node id="air-1" kind="terminal" at="2500 1400 2200"/>
    <node id="air-2" kind="terminal" at="1700 1400 1500"/>
    <run node="air">
      <segment from="300 1500 2200" to="300 1300 2200"/>
      <segment from="300 1300 2200" to="354 1300 2200"/>
      <segment from="354 1300 2200" to="1700 1300 2200" radius="10"/>
      <segment from="1700 1300 2200" to="1700 1400 2200" radius="10"/>
    </run>
    <run node="manifold">
      <segment from="1700 1400 2200" to="1700 1400 2160" radius="10"/>
      <segment from="1700 1400 2160" to="1700 1400 1500" radius="8"/>
      <segment from="1700 1400 2200" to="1740 1400 2200" radius="10"/>
      <segment from="1740 1400 2200" to="2500 1400 2200" radius="8"/>
    </run>
    <support at="1300 1300 2200" anchor="1300 1300 2500"/>
    <parts size="OD24">
      <pipe id="air/pipe-1" at="300 1415 2200" length="170" size="OD24">
        <end at="300 1500 2200" source="air"/>
        <end at="300 1330 2200" part="air/elbow-1"/>
      </pipe>
      <elbow id="air/elbow-1" at="300 1300 2200" length="60" size="OD24" angle="90">
        <end at="300 1330 2200" part="air/pipe-1"/>
        <end at="330 1300 2200" part="air/reducer-1"/>
      </elbow>
      <reducer id="air/reducer-1" at="342 1300 2200" length="24" size="OD24">
        <end at="330 1300 2200" part="air/elbow-1"/>
        <end at="354 1300 2200" part="air/pipe-2" size="OD20"/>
      </reducer>
      <pipe id="air/pipe-2" at="1012 1300 2200" length="1316" size="OD20">
        <end at="354 1300 2200" part="air/reducer-1"/>
        <end at="1670 1300 2200" part="air/elbow-2"/>
      </pipe>
      <elbow id="air/elbow-2" at="1700 1300 2200" length="60" size="OD20" angle="90">
        <end at="1670 1300 2200" part="air/pipe-2"/>
        <end at="1700 1330 2200" part="air/pipe-3"/>
      </elbow>
      <pipe id="air/pipe-3" at="1700 1355 2200" length="50" size="OD20">
        <end at="1700 1330 2200" part="air/elbow-2"/>
        <end at="1700 1380 2200" part="manifold"/>
      </pipe>
      <junction id="manifold" at="1700 1400 2200" length="60" size="OD20">
        <end at="1700 1380 2200" part="air/pipe-3"/>
        <end at="1720 1400 2200" part="manifold/reducer-1"/>
        <end at="1700 1400 2180" part="manifold/reducer-2"/>
      </junction>
      <reducer id="manifold/reducer-1" at="1730 1400 2200" length="20" size="OD20">
        <end at="1720 1400 2200" part="manifold"/>
        <end at="1740 1400 2200" part="manifold/pipe-1" size="OD16"/>
      </reducer>
      <pipe id="manifold/pipe-1" at="2120 1400 2200" length="760" size="OD16">
        <end at="1740 1400 2200" part="manifold/reducer-1"/>
        <end at="2500 1400 2200" terminal="air-1"/>
      </pipe>
      <reducer id="manifold/reducer-2" at="1700 1400 2170" length="20" size="OD20">
        <end at="1700 1400 2180" part="manifold"/>
        <end at="1700 1400 2160" part="manifold/pipe-2" size="OD16"/>
      </reducer>
      <pipe id="manifold/pipe-2" at="1700 1400 1830" length="660" size="OD16">
        <end at="1700 1400 2160" part="manifold/reducer-2"/>
        <end at="1700 1400 1500" terminal="air-2"/>
      </pipe>
    </parts>
  </branch>
  <branch id="scupper" radius="20">
    <node id="scupper" kind="source" at="200 2000 200"/>
    <node id="drip-tray" kind="terminal" at="1500 2000 500"/>
    <run node="scupper">
      <segment from="200 2000 200" to="1500 2000 213.003"/>
      <segment from="1500 2000 213.003" to="1500 2000 500"/>
    </run>
    <support at="970.37 2000 207.705" anchor="970.37 2000 0"/>
    <parts size="DN40" class="plastic">
      <pipe id="scupper/pipe-1" at="827.5011 2000 206.2765" length="1255.065" size="DN40">
        <end at="200 2000 200" source="scupper"/>
        <end at="1455.0023 2000 212.5529" part="scupper/elbow-1"/>
      </pipe>
      <elbow id="scupper/elbow-1" at="1500 2000 213.003" length="90" size="DN40" angle="89.43">
        <end at="1455.0023 2000 212.5529" part="scupper/pipe-1"/>
        <end at="1500 2000 258.003" part="scupper/pipe-2"/>
      </elbow>
      <pipe id="scupper/pipe-2" at="1500 2000 379.0015" length="241.997" size="DN40">
        <end at="1500 2000 258.003" part="scupper/elbow-1"/>
        <end at="1500 2000 500" terminal="drip-tray"/>
      </pipe>
    </parts>
  </branch>
  <branch id="CW-1" pipeline="cold-main" radius="11">
    <node id="CW-1" kind="tap" at="300 2600 2300"/>
    <node id="CW-1-V" kind="valve" at="5500 3900 1100" body-diameter="27" body-length="60"/>
    <node id="basin" kind="terminal" at="5500 3900 1000"/>
    <run node="CW-1">
      <segment from="300 2600 2300" to="5500 2600 2300" radius="9"/>
      <segment from="5500 2600 2300" to="5500 3900 2300" radius="9"/>
      <segment from="5500 3900 2300" to="5500 3900 1100" radius="9"/>
    </run>
    <run node="CW-1-V">
      <segment from="5500 3900 1100" to="5500 3900 1000" radius="9"/>
    </run>
    <support at="950 2600 2300" anchor="950 2600 2500"/>
    <support at="2100 2600 2300" anchor="2100 2600 2500"/>
    <support at="3700 2600 2300" anchor="3700 2600 2500"/>
    <support at="4850 2600 2300" anchor="4850 2600 2500"/>
    <support at="5500 2850 2300" anchor="5500 2850 2500"/>
    <support at="5500 3750 2300" anchor="5500 3750 2500"/>
    <parts size="DN20" class="copper">
      <tap id="CW-1/tap" at="300 2600 2300" length="39.15" size="DN15">
        <end at="300 2600 2300" main="cold-main"/>
        <end at="339.15 2600 2300" part="CW-1/pipe-1"/>
      </tap>
      <pipe id="CW-1/pipe-1" at="1619.15 2600 2300" length="2560" size="DN15">
        <end at="339.15 2600 2300" part="CW-1/tap"/>
        <end at="2899.15 2600 2300" part="CW-1/pipe-1.2"/>
      </pipe>
      <pipe id="CW-1/pipe-1.2" at="4188.575 2600 2300" length="2578.85" size="DN15">
        <end at="2899.15 2600 2300" part="CW-1/pipe-1"/>
        <end at="5478 2600 2300" part="CW-1/elbow-1"/>
      </pipe>
      <elbow id="CW-1/elbow-1" at="5500 2600 2300" length="44" size="DN15" angle="90">
        <end at="5478 2600 2300" part="CW-1/pipe-1.2"/>
        <end at="5500 2622 2300" part="CW-1/pipe-2"/>
      </elbow>
      <pipe id="CW-1/pipe-2" at="5500 3250 2300" length="1256" size="DN15">
        <end at="5500 2622 2300" part="CW-1/elbow-1"/>
        <end at="5500 3878 2300" part="CW-1/elbow-2"/>
      </pipe>
      <elbow id="CW-1/elbow-2" at="5500 3900 2300" length="44" size="DN15" angle="90">
        <end at="5500 3878 2300" part="CW-1/pipe-2"/>
        <end at="5500 3900 2278" part="CW-1/pipe-3"/>
      </elbow>
      <pipe id="CW-1/pipe-3" at="5500 3900 1704" length="1148" size="DN15">
        <end at="5500 3900 2278" part="CW-1/elbow-2"/>
        <end at="5500 3900 1130" part="CW-1-V"/>
      </pipe>
      <valve id="CW-1-V" at="5500 3900 1100" length="60" size="DN15">
        <end at="5500 3900 1130" part="CW-1/pipe-3"/>
        <end at="5500 3900 1070" part="CW-1-V/pipe-1"/>
      </valve>
      <pipe id="CW-1-V/pipe-1" at="5500 3900 1035" length="70" size="DN15">
        <end at="5500 3900 1070" part="CW-1-V"/>
        <end at="5500 3900 1000" terminal="basin"/>
      </pipe>
      <penetration id="CW-1/penetration-1" at="3006 2600 2300" through="bulkhead" thickness="12" part="CW-1/pipe-1.2" cut="true" diameter="28"/>
    </parts>
  </branch>
  <branch id="GW-1" pipeline="grey-main" radius="25">
    <node id="GW-1" kind="tap" at="1200 3600 204.737"/>
    <node id="gully" kind="terminal" at="1200 2900 600"/>
    <node id="sink" kind="terminal" at="1900 2900 800"/>
    <run node="GW-1">
      <segment from="1200 3600 204.737" to="1900 2900 224.538"/>
      <segment from="1900 2900 224.538" to="1900 2900 490"/>
      <segment from="1900 2900 490" to="1200 2900 504.001"/>
      <segment from="1200 2900 504.001" to="1200 2900 600"/>
      <segment from="1900 2900 490" to="1900 2900 595"/>
      <segment from="1900 2900 595" to="1900 2900 800" radius="20"/>
    </run>
    <support at="1655 3145 217.608" anchor="1655 3145 0"/>
    <support at="1806.667 2900 491.867" anchor="1806.667 2900 0"/>
    <parts size="DN50" class="plastic">
      <tap id="GW-1/tap" at="1200 3600 204.737" length="138.1371" size="DN50">
        <end at="1200 3600 204.737" main="grey-main"/>
        <end at="1297.6581 3502.3419 207.4995" part="GW-1/pipe-1"/>
      </tap>
      <pipe id="GW-1/pipe-1" at="1579.3875 3220.6125 215.4688" length="797.0104" size="DN50">
        <end at="1297.6581 3502.3419 207.4995" part="GW-1/tap"/>
        <end at="1861.1169 2938.8831 223.4381" part="GW-1/elbow-1"/>
      </pipe>
      <elbow id="GW-1/elbow-1" at="1900 2900 224.538" length="110" size="DN50" angle="88.85">
        <end at="1861.1169 2938.8831 223.4381" part="GW-1/pipe-1"/>
        <end at="1900 2900 279.538" part="GW-1/pipe-2"/>
      </elbow>
      <pipe id="GW-1/pipe-2" at="1900 2900 357.269" length="155.462" size="DN50">
        <end at="1900 2900 279.538" part="GW-1/elbow-1"/>
        <end at="1900 2900 435" part="GW-1/tee-1"/>
      </pipe>
      <tee id="GW-1/tee-1" at="1900 2900 490" length="165" size="DN50">
        <end at="1900 2900 435" part="GW-1/pipe-2"/>
        <end at="1900 2900 545" part="GW-1/reducer-1"/>
        <end at="1845.011 2900 491.0999" part="GW-1/pipe-4"/>
      </tee>
      <reducer id="GW-1/reducer-1" at="1900 2900 570" length="50" size="DN50">
        <end at="1900 2900 545" part="GW-1/tee-1"/>
        <end at="1900 2900 595" part="GW-1/pipe-3" size="DN40"/>
      </reducer>
      <pipe id="GW-1/pipe-3" at="1900 2900 697.5" length="205" size="DN40">
        <end at="1900 2900 595" part="GW-1/reducer-1"/>
        <end at="1900 2900 800" terminal="sink"/>
      </pipe>
      <pipe id="GW-1/pipe-4" at="1550 2900 497.0005" length="590.14" size="DN50">
        <end at="1845.011 2900 491.0999" part="GW-1/tee-1"/>
        <end at="1254.989 2900 502.9011" part="GW-1/elbow-2"/>
      </pipe>
      <elbow id="GW-1/elbow-2" at="1200 2900 504.001" length="110" size="DN50" angle="88.85">
        <end at="1254.989 2900 502.9011" part="GW-1/pipe-4"/>
        <end at="1200 2900 559.001" part="GW-1/pipe-5"/>
      </elbow>
      <pipe id="GW-1/pipe-5" at="1200 2900 579.5005" length="40.999" size="DN50">
        <end at="1200 2900 559.001" part="GW-1/elbow-2"/>
        <end at="1200 2900 600" terminal="gully"/>
      </pipe>
    </parts>
  </branch>
  <branch id="vent" pipeline="vent-main" radius="15">
    <node id="vent" kind="tap" at="5200 200 2300"/>
    <node id="breather" kind="terminal" at="5200 700 900"/>
    <run node="vent">
      <segment from="5200 200 2300" to="5200 700 2300"/>
      <segment from="5200 700 2300" to="5200 700 900"/>
    </run>
    <parts size="OD30">
      <tap id="vent/tap" at="5200 200 2300" length="40" size="OD30">
        <end at="5200 200 2300" main="vent-main"/>
        <end at="5200 240 2300" part="vent/pipe-1"/>
      </tap>
      <pipe id="vent/pipe-1" at="5200 455 2300" length="430" size="OD30">
        <end at="5200 240 2300" part="vent/tap"/>
        <end at="5200 670 2300" part="vent/elbow-1"/>
      </pipe>
      <elbow id="vent/elbow-1" at="5200 700 2300" length="60" size="OD30" angle="90">
        <end at="5200 670 2300" part="vent/pipe-1"/>
        <end at="5200 700 2270" part="vent/pipe-2"/>
      </elbow>
      <pipe id="vent/pipe-2" at="5200 700 1585" length="1370" size="OD30">
        <end at="5200 700 2270" part="vent/elbow-1"/>
        <end at="5200 700 900" terminal="breather"/>
      </pipe>
    </parts>
  </branch>
</pipe-spec>
