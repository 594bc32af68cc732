package dev.kvmsim.scenario;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A Linux release, which decides the units and defaults of the parameters that changed meaning. */
public record KernelVersion(int major, int minor) {
    /** The release whose parameters we know. */
    static final KernelVersion MODELLED = new KernelVersion(6, 12);

    private static final Pattern RELEASE = Pattern.compile("v?([0-9]{1,2})\\.([0-9]{1,3})([.+-].*)?");
    private static final Pattern MAKEFILE =
            Pattern.compile("^VERSION *= *([0-9]{1,2})\\s+PATCHLEVEL *= *([0-9]{1,3})\\b", Pattern.MULTILINE);

    /** Reads {@code 6.12}, or a fuller name such as {@code uname -r} prints. */
    public static KernelVersion parse(String text) {
        Matcher release = RELEASE.matcher(text.strip());
        if (!release.matches()) {
            throw new BadInput("--kernel-version", "expected a release such as 6.12, not " + Spelling.quote(text));
        }
        return of(release);
    }

    /** The release of the Linux tree that holds {@code directory}, which must be a real path. */
    static Optional<KernelVersion> ofTreeAround(Path directory) {
        for (Path top = directory; top != null; top = top.getParent()) {
            Path makefile = top.resolve("Makefile");
            if (Files.isRegularFile(makefile) && Files.isDirectory(top.resolve(ScenarioTree.IN_LINUX))) {
                Matcher release = MAKEFILE.matcher(SmallFile.read(makefile));
                if (release.find()) {
                    return Optional.of(of(release));
                }
            }
        }
        return Optional.empty();
    }

    private static KernelVersion of(Matcher numbers) {
        return new KernelVersion(Integer.parseInt(numbers.group(1)), Integer.parseInt(numbers.group(2)));
    }

    /** Since "rcutorture: Change units of onoff_interval to jiffies". */
    boolean countsOnoffInJiffies() {
        return isAtLeast(4, 19);
    }

    /** Since "rcutorture: Make rcu_torture_reader() use cond_resched()". */
    boolean leavesOneCpuWithoutReader() {
        return isAtLeast(3, 16);
    }

    /** Since "rcu: limit PREEMPT_RCU configurations". */
    boolean allowsLazyPreemptionWithoutPreemptibleRcu() {
        return isAtLeast(6, 15);
    }

    private boolean isAtLeast(int otherMajor, int otherMinor) {
        return major > otherMajor || (major == otherMajor && minor >= otherMinor);
    }

    @Override
    public String toString() {
        return major + "." + minor;
    }
}
