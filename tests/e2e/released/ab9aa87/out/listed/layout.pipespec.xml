<?xml version="1.0" encoding="UTF-8"?>
<pipe-spec version="2" name="listed" units="mm">
  <result status="feasible" length="13372.9999" lower-bound="10523.9044" unsupported="0" cost="16072.9999" profile="yard" gap="0.213048" elbows="9" tees="1"/>
  <branch id="FW-211" radius="36.5">
    <node id="FW-211" kind="source" at="1400 1200 750"/>
    <node id="FW-211-V" kind="valve" at="1400 1200 1000" body-diameter="178" body-length="333"/>
    <node id="cooler/inlet" kind="terminal" at="2000 4500 1650"/>
    <run node="FW-211">
      <segment from="1400 1200 750" to="1400 1200 1000"/>
    </run>
    <run node="FW-211-V">
      <segment from="1400 1200 1000" to="1400 1200 1745"/>
      <segment from="1400 1200 1745" to="2000 1200 1745"/>
      <segment from="2000 1200 1745" to="2000 4500 1745"/>
      <segment from="2000 4500 1745" to="2000 4500 1650"/>
    </run>
    <parts size="DN65" class="asme-steel">
      <pipe id="FW-211/pipe-1" at="1400 1200 791.75" length="83.5" size="DN65">
        <end at="1400 1200 750" source="FW-211"/>
        <end at="1400 1200 833.5" part="FW-211-V/flange-1"/>
      </pipe>
      <flange id="FW-211-V/flange-1" at="1400 1200 868.5" length="70" size="DN65">
        <end at="1400 1200 833.5" part="FW-211/pipe-1"/>
        <end at="1400 1200 903.5" part="FW-211-V/gasket-1"/>
      </flange>
      <gasket id="FW-211-V/gasket-1" at="1400 1200 904.25" length="1.5" size="DN65">
        <end at="1400 1200 903.5" part="FW-211-V/flange-1"/>
        <end at="1400 1200 905" part="FW-211-V"/>
      </gasket>
      <valve id="FW-211-V" at="1400 1200 1000" length="190" size="DN65">
        <end at="1400 1200 905" part="FW-211-V/gasket-1"/>
        <end at="1400 1200 1095" part="FW-211-V/gasket-2"/>
      </valve>
      <gasket id="FW-211-V/gasket-2" at="1400 1200 1095.75" length="1.5" size="DN65">
        <end at="1400 1200 1095" part="FW-211-V"/>
        <end at="1400 1200 1096.5" part="FW-211-V/flange-2"/>
      </gasket>
      <flange id="FW-211-V/flange-2" at="1400 1200 1131.5" length="70" size="DN65">
        <end at="1400 1200 1096.5" part="FW-211-V/gasket-2"/>
        <end at="1400 1200 1166.5" part="FW-211-V/pipe-1"/>
      </flange>
      <pipe id="FW-211-V/pipe-1" at="1400 1200 1408.25" length="483.5" size="DN65">
        <end at="1400 1200 1166.5" part="FW-211-V/flange-2"/>
        <end at="1400 1200 1650" part="FW-211-V/elbow-1"/>
      </pipe>
      <elbow id="FW-211-V/elbow-1" at="1400 1200 1745" length="190" size="DN65" angle="90">
        <end at="1400 1200 1650" part="FW-211-V/pipe-1"/>
        <end at="1495 1200 1745" part="FW-211-V/pipe-2"/>
      </elbow>
      <pipe id="FW-211-V/pipe-2" at="1700 1200 1745" length="410" size="DN65">
        <end at="1495 1200 1745" part="FW-211-V/elbow-1"/>
        <end at="1905 1200 1745" part="FW-211-V/elbow-2"/>
      </pipe>
      <elbow id="FW-211-V/elbow-2" at="2000 1200 1745" length="190" size="DN65" angle="90">
        <end at="1905 1200 1745" part="FW-211-V/pipe-2"/>
        <end at="2000 1295 1745" part="FW-211-V/pipe-3"/>
      </elbow>
      <pipe id="FW-211-V/pipe-3" at="2000 2850 1745" length="3110" size="DN65">
        <end at="2000 1295 1745" part="FW-211-V/elbow-2"/>
        <end at="2000 4405 1745" part="FW-211-V/elbow-3"/>
      </pipe>
      <elbow id="FW-211-V/elbow-3" at="2000 4500 1745" length="190" size="DN65" angle="90">
        <end at="2000 4405 1745" part="FW-211-V/pipe-3"/>
        <end at="2000 4500 1650" terminal="cooler/inlet"/>
      </elbow>
    </parts>
  </branch>
  <branch id="FW-212" radius="30.15">
    <node id="FW-212" kind="source" at="3900 1200 750"/>
    <node id="FW-212-V" kind="valve" at="3900 1200 904.5" body-diameter="152" body-length="309"/>
    <node id="filter/inlet" kind="terminal" at="7300 1500 1000"/>
    <node id="tank/filling" kind="terminal" at="7600 4700 1600"/>
    <run node="FW-212">
      <segment from="3900 1200 750" to="3900 1200 904.5"/>
    </run>
    <run node="FW-212-V">
      <segment from="3900 1200 904.5" to="3900 1200 1200"/>
      <segment from="3900 1200 1200" to="3900 1540.305 1200"/>
      <segment from="3900 1540.305 1200" to="7259.695 1540.305 1200"/>
      <segment from="7259.695 1540.305 1200" to="7399.695 1540.305 1200"/>
      <segment from="7399.695 1540.305 1200" to="7600 1540.305 1200" radius="16.7"/>
      <segment from="7600 1540.305 1200" to="7600 1540.305 1638" radius="16.7"/>
      <segment from="7600 1540.305 1638" to="7600 4700 1638" radius="16.7"/>
      <segment from="7600 4700 1638" to="7600 4700 1600" radius="16.7"/>
      <segment from="7259.695 1540.305 1200" to="7259.695 1540.305 1000" radius="24.15"/>
      <segment from="7259.695 1540.305 1000" to="7300 1500 1000" radius="24.15"/>
    </run>
    <parts size="DN50" class="asme-steel">
      <flange id="FW-212-V/flange-1" at="3900 1200 782" length="64" size="DN50">
        <end at="3900 1200 750" source="FW-212"/>
        <end at="3900 1200 814" part="FW-212-V/gasket-1"/>
      </flange>
      <gasket id="FW-212-V/gasket-1" at="3900 1200 814.75" length="1.5" size="DN50">
        <end at="3900 1200 814" part="FW-212-V/flange-1"/>
        <end at="3900 1200 815.5" part="FW-212-V"/>
      </gasket>
      <valve id="FW-212-V" at="3900 1200 904.5" length="178" size="DN50">
        <end at="3900 1200 815.5" part="FW-212-V/gasket-1"/>
        <end at="3900 1200 993.5" part="FW-212-V/gasket-2"/>
      </valve>
      <gasket id="FW-212-V/gasket-2" at="3900 1200 994.25" length="1.5" size="DN50">
        <end at="3900 1200 993.5" part="FW-212-V"/>
        <end at="3900 1200 995" part="FW-212-V/flange-2"/>
      </gasket>
      <flange id="FW-212-V/flange-2" at="3900 1200 1027" length="64" size="DN50">
        <end at="3900 1200 995" part="FW-212-V/gasket-2"/>
        <end at="3900 1200 1059" part="FW-212-V/pipe-1"/>
      </flange>
      <pipe id="FW-212-V/pipe-1" at="3900 1200 1091.5" length="65" size="DN50">
        <end at="3900 1200 1059" part="FW-212-V/flange-2"/>
        <end at="3900 1200 1124" part="FW-212-V/elbow-1"/>
      </pipe>
      <elbow id="FW-212-V/elbow-1" at="3900 1200 1200" length="152" size="DN50" angle="90">
        <end at="3900 1200 1124" part="FW-212-V/pipe-1"/>
        <end at="3900 1276 1200" part="FW-212-V/pipe-2"/>
      </elbow>
      <pipe id="FW-212-V/pipe-2" at="3900 1370.1525 1200" length="188.305" size="DN50">
        <end at="3900 1276 1200" part="FW-212-V/elbow-1"/>
        <end at="3900 1464.305 1200" part="FW-212-V/elbow-2"/>
      </pipe>
      <elbow id="FW-212-V/elbow-2" at="3900 1540.305 1200" length="152" size="DN50" angle="90">
        <end at="3900 1464.305 1200" part="FW-212-V/pipe-2"/>
        <end at="3976 1540.305 1200" part="FW-212-V/pipe-3"/>
      </elbow>
      <pipe id="FW-212-V/pipe-3" at="5585.8475 1540.305 1200" length="3219.695" size="DN50">
        <end at="3976 1540.305 1200" part="FW-212-V/elbow-2"/>
        <end at="7195.695 1540.305 1200" part="FW-212-V/tee-1"/>
      </pipe>
      <tee id="FW-212-V/tee-1" at="7259.695 1540.305 1200" length="192" size="DN50">
        <end at="7195.695 1540.305 1200" part="FW-212-V/pipe-3"/>
        <end at="7323.695 1540.305 1200" part="FW-212-V/reducer-1"/>
        <end at="7259.695 1540.305 1136" part="FW-212-V/pipe-7" size="DN40"/>
      </tee>
      <reducer id="FW-212-V/reducer-1" at="7361.695 1540.305 1200" length="76" size="DN50">
        <end at="7323.695 1540.305 1200" part="FW-212-V/tee-1"/>
        <end at="7399.695 1540.305 1200" part="FW-212-V/pipe-4" size="DN25"/>
      </reducer>
      <pipe id="FW-212-V/pipe-4" at="7480.8475 1540.305 1200" length="162.305" size="DN25">
        <end at="7399.695 1540.305 1200" part="FW-212-V/reducer-1"/>
        <end at="7562 1540.305 1200" part="FW-212-V/elbow-3"/>
      </pipe>
      <elbow id="FW-212-V/elbow-3" at="7600 1540.305 1200" length="76" size="DN25" angle="90">
        <end at="7562 1540.305 1200" part="FW-212-V/pipe-4"/>
        <end at="7600 1540.305 1238" part="FW-212-V/pipe-5"/>
      </elbow>
      <pipe id="FW-212-V/pipe-5" at="7600 1540.305 1419" length="362" size="DN25">
        <end at="7600 1540.305 1238" part="FW-212-V/elbow-3"/>
        <end at="7600 1540.305 1600" part="FW-212-V/elbow-4"/>
      </pipe>
      <elbow id="FW-212-V/elbow-4" at="7600 1540.305 1638" length="76" size="DN25" angle="90">
        <end at="7600 1540.305 1600" part="FW-212-V/pipe-5"/>
        <end at="7600 1578.305 1638" part="FW-212-V/pipe-6"/>
      </elbow>
      <pipe id="FW-212-V/pipe-6" at="7600 3120.1525 1638" length="3083.695" size="DN25">
        <end at="7600 1578.305 1638" part="FW-212-V/elbow-4"/>
        <end at="7600 4662 1638" part="FW-212-V/elbow-5"/>
      </pipe>
      <elbow id="FW-212-V/elbow-5" at="7600 4700 1638" length="76" size="DN25" angle="90">
        <end at="7600 4662 1638" part="FW-212-V/pipe-6"/>
        <end at="7600 4700 1600" terminal="tank/filling"/>
      </elbow>
      <pipe id="FW-212-V/pipe-7" at="7259.695 1540.305 1096.5" length="79" size="DN40">
        <end at="7259.695 1540.305 1136" part="FW-212-V/tee-1"/>
        <end at="7259.695 1540.305 1057" part="FW-212-V/elbow-6"/>
      </pipe>
      <elbow id="FW-212-V/elbow-6" at="7259.695 1540.305 1000" length="114" size="DN40" angle="90">
        <end at="7259.695 1540.305 1057" part="FW-212-V/pipe-7"/>
        <end at="7300 1500 1000" terminal="filter/inlet"/>
      </elbow>
    </parts>
  </branch>
</pipe-spec>
