<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.kvmsim</groupId>
    <artifactId>kvm-sim-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>kvm-sim-core</artifactId>
  <description>The simulated computer, its kernel, and the algorithms and torture tests that run on it</description>

  <build>
    <resources>
      <!-- Reports show the line of source behind each row of a story. -->
      <resource>
        <directory>src/main/java</directory>
        <includes>
          <include>dev/kvmsim/rcu/**</include>
          <include>dev/kvmsim/locks/**</include>
          <include>dev/kvmsim/torture/**</include>
        </includes>
      </resource>
    </resources>
  </build>
</project>
