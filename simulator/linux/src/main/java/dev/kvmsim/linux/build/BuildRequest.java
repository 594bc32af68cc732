package dev.kvmsim.linux.build;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * What to build from, and with what.
 *
 * @param source a Linux tree, or a tarball of one
 * @param glue the user's own C files, to be linked in
 * @param linuxDriver whether to build the tree's own torture module too
 * @param environment has {@code PATH}, and any variables that name tools
 * @param jobs how many programs may run at once
 */
public record BuildRequest(
        Path source,
        List<Path> glue,
        boolean linuxDriver,
        CacheSettings cache,
        Map<String, String> environment,
        int jobs,
        BuildProgress progress) {
    /** For kvm-sim's own torture tests. */
    public BuildRequest(
            Path source,
            List<Path> glue,
            CacheSettings cache,
            Map<String, String> environment,
            int jobs,
            BuildProgress progress) {
        this(source, glue, false, cache, environment, jobs, progress);
    }
}
