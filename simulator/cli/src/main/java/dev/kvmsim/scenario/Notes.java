package dev.kvmsim.scenario;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/** What the user should know of how their scenarios were read. Each thing is said once, however many it concerns. */
public final class Notes {
    private final SortedSet<String> ignored = new TreeSet<>();
    private final Map<String, Set<String>> scenariosByRemark = new LinkedHashMap<>();

    void ignore(String name) {
        ignored.add(name);
    }

    public void remark(String scenario, String remark) {
        scenariosByRemark.computeIfAbsent(remark, key -> new LinkedHashSet<>()).add(scenario);
    }

    /** One that concerns no scenario in particular. */
    public void remark(String remark) {
        scenariosByRemark.computeIfAbsent(remark, key -> new LinkedHashSet<>());
    }

    public void addAll(Notes other) {
        ignored.addAll(other.ignored);
        other.scenariosByRemark.forEach((remark, scenarios) -> scenariosByRemark
                .computeIfAbsent(remark, key -> new LinkedHashSet<>())
                .addAll(scenarios));
    }

    /** The options and parameters that were given, but have no bearing on the model. */
    public List<String> ignored() {
        return List.copyOf(ignored);
    }

    public List<String> lines() {
        List<String> lines = new ArrayList<>();
        if (!ignored.isEmpty()) {
            lines.add("no effect on the model: " + String.join(" ", ignored));
        }
        scenariosByRemark.forEach((remark, scenarios) ->
                lines.add(remark + (scenarios.isEmpty() ? "" : " (" + String.join(", ", scenarios) + ")")));
        return lines;
    }
}
