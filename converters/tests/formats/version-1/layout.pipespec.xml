<?xml version="1.0" encoding="UTF-8"?>
<!-- Frozen: every later release must read this file as it is. It uses each feature of version 1. -->
<pipe-spec version="1" name="Kabine Süd" units="mm">
  <result status="partial" length="1200" lower-bound="1150.5" cost="1400" profile="buildable" gap="0.04125" elbows="0" tees="0"/>
  <branch id="B1" pipeline="P1" radius="13.35">
    <node id="B1" kind="tap" at="2000 1200 2200"/>
    <node id="V1" kind="valve" at="2000 1200 1800" spindle="-y"/>
    <node id="J1" kind="junction" at="2000 1200 1400"/>
    <node id="T1" kind="terminal" at="2000 1200 1000"/>
    <run node="B1">
      <segment from="2000 1200 2200" to="2000 1200 1800"/>
    </run>
    <run node="V1">
      <segment from="2000 1200 1800" to="2000 1200 1400"/>
    </run>
    <run node="J1">
      <segment from="2000 1200 1400" to="2000 1200 1200"/>
      <segment from="2000 1200 1000" to="2000 1200 1200"/>
    </run>
    <parts size="DN20">
      <tap id="B1.tap" at="2000 1200 2200" length="30.15">
        <end at="2000 1200 2200" main="P1"/>
        <end at="2000 1200 2169.85" part="B1.pipe"/>
      </tap>
      <penetration id="B1.penetration" at="2000 1200 2000" through="ceiling" thickness="10" part="B1.pipe"/>
    </parts>
  </branch>
  <explanation kind="terminals-too-close" proved="true" at="3500 1800 800" found="-12.5" needed="50">
    <unrouted id="B2"/>
    <culprit id="T4"/>
    <culprit id="T5"/>
    <message>T4 &amp; T5 are &lt; 50 mm apart.</message>
    <advice>Move one of them.</advice>
  </explanation>
</pipe-spec>
