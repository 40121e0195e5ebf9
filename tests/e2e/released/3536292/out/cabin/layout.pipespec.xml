<?xml version="1.0" encoding="UTF-8"?>
<pipe-spec version="1" name="released" units="mm">
  <result status="optimal" length="1316.7" lower-bound="1316.7" profile="buildable" gap="0" elbows="1" tees="0"/>
  <branch id="B" pipeline="M" radius="16.7">
    <node id="B" kind="tap" at="683.3 1000 1800"/>
    <node id="T" kind="terminal" at="1000 1000 800"/>
    <run node="B">
      <segment from="683.3 1000 1800" to="683.3 1000 800"/>
      <segment from="683.3 1000 800" to="1000 1000 800"/>
    </run>
    <parts size="DN25">
      <tap id="B/tap" at="683.3 1000 1800" length="30.15">
        <end at="683.3 1000 1800" main="M"/>
        <end at="683.3 1000 1769.85" part="B/pipe-1"/>
      </tap>
      <pipe id="B/pipe-1" at="683.3 1000 1303.925" length="931.85">
        <end at="683.3 1000 1769.85" part="B/tap"/>
        <end at="683.3 1000 838" part="B/elbow-1"/>
      </pipe>
      <elbow id="B/elbow-1" at="683.3 1000 800" length="76">
        <end at="683.3 1000 838" part="B/pipe-1"/>
        <end at="721.3 1000 800" part="B/pipe-2"/>
      </elbow>
      <pipe id="B/pipe-2" at="860.65 1000 800" length="278.7">
        <end at="721.3 1000 800" part="B/elbow-1"/>
        <end at="1000 1000 800" terminal="T"/>
      </pipe>
    </parts>
  </branch>
</pipe-spec>
