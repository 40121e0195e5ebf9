<?xml version="1.0" encoding="UTF-8"?>
<pipe-spec version="2" name="loop" units="mm">
  <result status="feasible" length="8859.7" lower-bound="0" unsupported="8859.7" profile="yard" gap="1" elbows="2" tees="3"/>
  <branch id="CW-7" radius="30.15">
    <node id="CW-7" kind="source" at="0 0 0"/>
    <node id="CW-7-T1" kind="terminal" at="500 0 450"/>
    <node id="HV-1" kind="valve" at="3000 1589 0" body-diameter="152" body-length="309"/>
    <node id="CW-7-T2" kind="terminal" at="3000 2500 0"/>
    <node id="CW-7-T3" kind="terminal" at="2051.15 1000 0"/>
    <node id="CW-7-T4" kind="terminal" at="1960.85 1000 0"/>
    <run node="CW-7">
      <segment from="0 0 0" to="500 0 0"/>
      <segment from="500 0 0" to="500 0 450" radius="10.65"/>
      <segment from="500 0 0" to="1000 0 0"/>
      <segment from="1000 0 0" to="3000 0 0"/>
      <segment from="3000 0 0" to="3000 1000 0"/>
      <segment from="3000 1000 0" to="3000 1589 0"/>
      <segment from="3000 1000 0" to="2051.15 1000 0"/>
      <segment from="1000 0 0" to="1000 1000 0"/>
      <segment from="1000 1000 0" to="1960.85 1000 0"/>
    </run>
    <run node="HV-1">
      <segment from="3000 1589 0" to="3000 2500 0"/>
    </run>
    <parts size="OD60.3">
      <pipe id="pipe-6" at="468 0 0" length="936">
        <end at="0 0 0"/>
        <end at="936 0 0"/>
      </pipe>
      <tee id="tee-9" at="1000 0 0" length="191.6">
        <end at="936.4 0 0"/>
        <end at="1064 0 0"/>
        <end at="1000 64 0"/>
      </tee>
      <pipe id="pipe-14" at="1994 0 0" length="1860">
        <end at="1064 0 0"/>
        <end at="2924 0 0"/>
      </pipe>
      <elbow id="bend-17" at="3000 0 0" length="152">
        <end at="2924 0 0"/>
        <end at="3000 76 0"/>
      </elbow>
      <pipe id="pipe-22" at="3000 506 0" length="860">
        <end at="3000 76 0"/>
        <end at="3000 936 0"/>
      </pipe>
      <tee id="tee-25" at="3000 1000 0" length="192">
        <end at="3000 936 0"/>
        <end at="3000 1064 0"/>
        <end at="2936 1000 0"/>
      </tee>
      <pipe id="pipe-30" at="1000 494 0" length="860">
        <end at="1000 64 0"/>
        <end at="1000 924 0"/>
      </pipe>
      <elbow id="elbow-33" at="1000 1000 0" length="152">
        <end at="1000 924 0"/>
        <end at="1076 1000 0"/>
      </elbow>
      <pipe id="pipe-37" at="2006 1000 0" length="1860">
        <end at="1076 1000 0"/>
        <end at="2936 1000 0"/>
      </pipe>
      <pipe id="pipe-40" at="3000 1282 0" length="436">
        <end at="3000 1064 0"/>
        <end at="3000 1500 0"/>
      </pipe>
      <valve id="valve-43" at="3000 1589 0" length="178">
        <end at="3000 1500 0"/>
        <end at="3000 1678 0"/>
      </valve>
      <pipe id="pipe-47" at="3000 2089 0" length="822">
        <end at="3000 1678 0"/>
        <end at="3000 2500 0"/>
      </pipe>
      <coupling id="olet-53" at="500 0 25" length="50">
        <end at="500 0 0"/>
        <end at="500 0 50"/>
      </coupling>
      <pipe id="pipe-56" at="500 0 250" length="400">
        <end at="500 0 50"/>
        <end at="500 0 450"/>
      </pipe>
    </parts>
  </branch>
</pipe-spec>
