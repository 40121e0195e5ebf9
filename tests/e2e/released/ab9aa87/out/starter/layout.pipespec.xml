<?xml version="1.0" encoding="UTF-8"?>
<pipe-spec version="2" name="my-cabin" units="mm">
  <result status="feasible" length="6736.4836" lower-bound="6209.7747" unsupported="0" cost="8836.4836" profile="yard" gap="0.078188" elbows="7" tees="1"/>
  <branch id="cold" pipeline="cold-main" radius="13.35">
    <node id="cold" kind="tap" at="2400 1500 2200"/>
    <node id="cold-valve" kind="valve" at="2400 2900 1400" body-diameter="99" body-length="224"/>
    <node id="basin-cold" kind="terminal" at="1500 3000 600"/>
    <node id="shower-cold" kind="terminal" at="3000 3000 1100"/>
    <run node="cold">
      <segment from="2400 1500 2200" to="2400 2900 2200"/>
      <segment from="2400 2900 2200" to="2400 2900 1400"/>
    </run>
    <run node="cold-valve">
      <segment from="2400 2900 1400" to="2400 2900 1100"/>
      <segment from="2400 2900 1100" to="2467 2900 1100"/>
      <segment from="2467 2900 1100" to="3000 2900 1100" radius="10.65"/>
      <segment from="3000 2900 1100" to="3000 3000 1100" radius="10.65"/>
      <segment from="2400 2900 1100" to="2333 2900 1100"/>
      <segment from="2333 2900 1100" to="1500 2900 1100" radius="10.65"/>
      <segment from="1500 2900 1100" to="1500 2900 600" radius="10.65"/>
      <segment from="1500 2900 600" to="1500 3000 600" radius="10.65"/>
    </run>
    <support at="2400 2800 2200" anchor="2400 2800 2400"/>
    <support at="2550 2900 1100" anchor="2550 3000 1100"/>
    <parts size="DN20" class="asme-steel">
      <tap id="cold/tap" at="2400 1500 2200" length="46.15" size="DN20">
        <end at="2400 1500 2200" main="cold-main"/>
        <end at="2400 1546.15 2200" part="cold/pipe-1"/>
      </tap>
      <pipe id="cold/pipe-1" at="2400 2204.075 2200" length="1315.85" size="DN20">
        <end at="2400 1546.15 2200" part="cold/tap"/>
        <end at="2400 2862 2200" part="cold/elbow-1"/>
      </pipe>
      <elbow id="cold/elbow-1" at="2400 2900 2200" length="76" size="DN20" angle="90">
        <end at="2400 2862 2200" part="cold/pipe-1"/>
        <end at="2400 2900 2162" part="cold/pipe-2"/>
      </elbow>
      <pipe id="cold/pipe-2" at="2400 2900 1837" length="650" size="DN20">
        <end at="2400 2900 2162" part="cold/elbow-1"/>
        <end at="2400 2900 1512" part="cold-valve/flange-1"/>
      </pipe>
      <flange id="cold-valve/flange-1" at="2400 2900 1486" length="52" size="DN20">
        <end at="2400 2900 1512" part="cold/pipe-2"/>
        <end at="2400 2900 1460" part="cold-valve/gasket-1"/>
      </flange>
      <gasket id="cold-valve/gasket-1" at="2400 2900 1459.25" length="1.5" size="DN20">
        <end at="2400 2900 1460" part="cold-valve/flange-1"/>
        <end at="2400 2900 1458.5" part="cold-valve"/>
      </gasket>
      <valve id="cold-valve" at="2400 2900 1400" length="117" size="DN20">
        <end at="2400 2900 1458.5" part="cold-valve/gasket-1"/>
        <end at="2400 2900 1341.5" part="cold-valve/gasket-2"/>
      </valve>
      <gasket id="cold-valve/gasket-2" at="2400 2900 1340.75" length="1.5" size="DN20">
        <end at="2400 2900 1341.5" part="cold-valve"/>
        <end at="2400 2900 1340" part="cold-valve/flange-2"/>
      </gasket>
      <flange id="cold-valve/flange-2" at="2400 2900 1314" length="52" size="DN20">
        <end at="2400 2900 1340" part="cold-valve/gasket-2"/>
        <end at="2400 2900 1288" part="cold-valve/pipe-1"/>
      </flange>
      <pipe id="cold-valve/pipe-1" at="2400 2900 1208.5" length="159" size="DN20">
        <end at="2400 2900 1288" part="cold-valve/flange-2"/>
        <end at="2400 2900 1129" part="cold-valve/tee-1"/>
      </pipe>
      <tee id="cold-valve/tee-1" at="2400 2900 1100" length="87" size="DN20">
        <end at="2400 2900 1129" part="cold-valve/pipe-1"/>
        <end at="2429 2900 1100" part="cold-valve/reducer-1"/>
        <end at="2371 2900 1100" part="cold-valve/reducer-2"/>
      </tee>
      <reducer id="cold-valve/reducer-1" at="2448 2900 1100" length="38" size="DN20">
        <end at="2429 2900 1100" part="cold-valve/tee-1"/>
        <end at="2467 2900 1100" part="cold-valve/pipe-2" size="DN15"/>
      </reducer>
      <pipe id="cold-valve/pipe-2" at="2714.5 2900 1100" length="495" size="DN15">
        <end at="2467 2900 1100" part="cold-valve/reducer-1"/>
        <end at="2962 2900 1100" part="cold-valve/elbow-1"/>
      </pipe>
      <elbow id="cold-valve/elbow-1" at="3000 2900 1100" length="76" size="DN15" angle="90">
        <end at="2962 2900 1100" part="cold-valve/pipe-2"/>
        <end at="3000 2938 1100" part="cold-valve/pipe-3"/>
      </elbow>
      <pipe id="cold-valve/pipe-3" at="3000 2969 1100" length="62" size="DN15">
        <end at="3000 2938 1100" part="cold-valve/elbow-1"/>
        <end at="3000 3000 1100" terminal="shower-cold"/>
      </pipe>
      <reducer id="cold-valve/reducer-2" at="2352 2900 1100" length="38" size="DN20">
        <end at="2371 2900 1100" part="cold-valve/tee-1"/>
        <end at="2333 2900 1100" part="cold-valve/pipe-4" size="DN15"/>
      </reducer>
      <pipe id="cold-valve/pipe-4" at="1935.5 2900 1100" length="795" size="DN15">
        <end at="2333 2900 1100" part="cold-valve/reducer-2"/>
        <end at="1538 2900 1100" part="cold-valve/elbow-2"/>
      </pipe>
      <elbow id="cold-valve/elbow-2" at="1500 2900 1100" length="76" size="DN15" angle="90">
        <end at="1538 2900 1100" part="cold-valve/pipe-4"/>
        <end at="1500 2900 1062" part="cold-valve/pipe-5"/>
      </elbow>
      <pipe id="cold-valve/pipe-5" at="1500 2900 850" length="424" size="DN15">
        <end at="1500 2900 1062" part="cold-valve/elbow-2"/>
        <end at="1500 2900 638" part="cold-valve/elbow-3"/>
      </pipe>
      <elbow id="cold-valve/elbow-3" at="1500 2900 600" length="76" size="DN15" angle="90">
        <end at="1500 2900 638" part="cold-valve/pipe-5"/>
        <end at="1500 2938 600" part="cold-valve/pipe-6"/>
      </elbow>
      <pipe id="cold-valve/pipe-6" at="1500 2969 600" length="62" size="DN15">
        <end at="1500 2938 600" part="cold-valve/elbow-3"/>
        <end at="1500 3000 600" terminal="basin-cold"/>
      </pipe>
    </parts>
  </branch>
  <branch id="hot" radius="10.65">
    <node id="hot" kind="source" at="3700 2800 1400"/>
    <node id="shower-hot" kind="terminal" at="3200 3000 1100"/>
    <run node="hot">
      <segment from="3700 2800 1400" to="3700 2800 1100"/>
      <segment from="3700 2800 1100" to="3200 2800 1100"/>
      <segment from="3200 2800 1100" to="3200 3000 1100"/>
    </run>
    <parts size="DN15" class="asme-steel">
      <pipe id="hot/pipe-1" at="3700 2800 1269" length="262" size="DN15">
        <end at="3700 2800 1400" source="hot"/>
        <end at="3700 2800 1138" part="hot/elbow-1"/>
      </pipe>
      <elbow id="hot/elbow-1" at="3700 2800 1100" length="76" size="DN15" angle="90">
        <end at="3700 2800 1138" part="hot/pipe-1"/>
        <end at="3662 2800 1100" part="hot/pipe-2"/>
      </elbow>
      <pipe id="hot/pipe-2" at="3450 2800 1100" length="424" size="DN15">
        <end at="3662 2800 1100" part="hot/elbow-1"/>
        <end at="3238 2800 1100" part="hot/elbow-2"/>
      </pipe>
      <elbow id="hot/elbow-2" at="3200 2800 1100" length="76" size="DN15" angle="90">
        <end at="3238 2800 1100" part="hot/pipe-2"/>
        <end at="3200 2838 1100" part="hot/pipe-3"/>
      </elbow>
      <pipe id="hot/pipe-3" at="3200 2919 1100" length="162" size="DN15">
        <end at="3200 2838 1100" part="hot/elbow-2"/>
        <end at="3200 3000 1100" terminal="shower-hot"/>
      </pipe>
    </parts>
  </branch>
  <branch id="waste" pipeline="grey-main" radius="21.1">
    <node id="waste" kind="tap" at="900 2400 118"/>
    <node id="basin-waste" kind="terminal" at="1300 2800 600"/>
    <run node="waste">
      <segment from="900 2400 118" to="1300 2800 129.315"/>
      <segment from="1300 2800 129.315" to="1300 2800 600"/>
    </run>
    <parts size="DN32" class="asme-steel">
      <tap id="waste/tap" at="900 2400 118" length="108.9934" size="DN32">
        <end at="900 2400 118" main="grey-main"/>
        <end at="977.0545 2477.0545 120.1797" part="waste/pipe-1"/>
      </tap>
      <pipe id="waste/pipe-1" at="1121.5601 2621.5601 124.2674" length="408.8052" size="DN32">
        <end at="977.0545 2477.0545 120.1797" part="waste/tap"/>
        <end at="1266.0657 2766.0657 128.3551" part="waste/elbow-1"/>
      </pipe>
      <elbow id="waste/elbow-1" at="1300 2800 129.315" length="96" size="DN32" angle="88.85">
        <end at="1266.0657 2766.0657 128.3551" part="waste/pipe-1"/>
        <end at="1300 2800 177.315" part="waste/pipe-2"/>
      </elbow>
      <pipe id="waste/pipe-2" at="1300 2800 388.6575" length="422.685" size="DN32">
        <end at="1300 2800 177.315" part="waste/elbow-1"/>
        <end at="1300 2800 600" terminal="basin-waste"/>
      </pipe>
    </parts>
  </branch>
</pipe-spec>
