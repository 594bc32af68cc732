package dev.kvmsim.run.story;

import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.trace.Incident;
import java.time.Duration;
import java.util.List;

/**
 * A run that failed.
 *
 * @param runTime how long it took the host
 * @param alike the plans that are known to fail in this way, its own among them; none if reordering is not to be looked into
 * @param timeToFind how long it took to come upon the first of them
 */
public record Failed(
        RunPlan plan,
        Analysis analysis,
        Incident incident,
        Duration runTime,
        List<RunPlan> alike,
        Duration timeToFind) {}
