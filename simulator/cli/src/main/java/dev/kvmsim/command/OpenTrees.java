package dev.kvmsim.command;

import dev.kvmsim.run.LinuxTarget;
import java.io.PrintWriter;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The Linux trees that a command is building from. Each is opened once, however many plans use it. */
final class OpenTrees implements AutoCloseable {
    private final BuildDisplay display;
    private final int jobs;
    private final Map<List<Object>, LinuxTarget> targets = new HashMap<>();

    /** Builds report to {@code err}, and run {@code jobs} programs at once. */
    OpenTrees(PrintWriter err, int jobs) {
        display = new BuildDisplay(err);
        this.jobs = jobs;
    }

    LinuxTarget open(LinuxOptions options) {
        return targets.computeIfAbsent(options.identity(), key -> options.open(jobs, display));
    }

    /** Throws if a tree has been edited since its first image was begun. */
    void requireUnedited() {
        targets.values().forEach(target -> target.builder().requireUnedited());
    }

    @Override
    public void close() {
        display.erase();
        targets.values().forEach(LinuxTarget::close);
    }
}
