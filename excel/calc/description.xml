<?xml version="1.0" encoding="UTF-8"?>
<description xmlns="http://openoffice.org/extensions/description/2006">
  <identifier value="org.esgkit.calc"/>
  <version value="{version}"/>
  <display-name>
    <name lang="en">esgkit</name>
  </display-name>
</description>
