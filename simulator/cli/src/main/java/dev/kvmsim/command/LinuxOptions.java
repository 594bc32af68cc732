package dev.kvmsim.command;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.linux.build.KernelBuilder;
import dev.kvmsim.patch.Patch;
import dev.kvmsim.run.LinuxTarget;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Spelling;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that put a Linux tree's own C in place of the models. */
final class LinuxOptions {
    private static final List<String> TESTED_RELEASES = List.of("6.1", "6.12");

    @Option(
            names = "--linux",
            paramLabel = "PATH",
            description = "Test the C of this Linux tree or source tarball, and not the models.")
    private @Nullable Path source;

    @Option(
            names = "--patch",
            paramLabel = "FILE",
            description = "With --linux: a diff or a patch mail, applied to a private copy of the tree. Repeatable.")
    private List<Path> patches = new ArrayList<>();

    @Option(
            names = "--glue",
            paramLabel = "FILE.c",
            description = "With --linux: more C to link, for functions that kvm-sim lacks. Repeatable.")
    private List<Path> glue = new ArrayList<>();

    @Option(names = "--linux-as-is", description = "With --linux: do not work around the known findings in Linux.")
    private boolean asIs;

    @Option(
            names = "--driver",
            paramLabel = "sim|linux",
            description = "With --linux: kvm-sim's torture test and oracle (the default), or the tree's own module.")
    private @Nullable String driver;

    boolean linuxDrives() {
        return driver != null
                && Spelling.choose("--driver", "driver", driver, List.of("sim", "linux"), name -> name)
                        .equals("linux");
    }

    boolean isGiven() {
        return source != null;
    }

    /** Throws if an option needs {@code --linux}, and that was not given. */
    void check() {
        if (source == null && !patches.isEmpty()) {
            throw new BadInput("--patch", "goes only with --linux PATH");
        }
        if (source == null && (asIs || !glue.isEmpty() || linuxDrives())) {
            throw new BadInput(
                    asIs ? "--linux-as-is" : linuxDrives() ? "--driver linux" : "--glue",
                    "goes only with --linux PATH");
        }
    }

    /** Equal for two sets of options that build the same images. */
    List<Object> identity() {
        return List.of(requireNonNull(source), patches, glue, asIs, linuxDrives());
    }

    /** The caller closes it. */
    LinuxTarget open(int jobs, BuildDisplay display) {
        List<Replay.Workaround> workarounds = asIs ? List.of() : LinuxTarget.knownWorkarounds();
        List<Patch> read = patches.stream().map(Patch::read).toList();
        KernelBuilder builder =
                KernelBuilder.open(LinuxTarget.request(requireNonNull(source), glue, linuxDrives(), jobs, display));
        if (!TESTED_RELEASES.contains(builder.tree().series())) {
            display.note("this is Linux " + builder.tree().release() + ", and kvm-sim is tested with "
                    + String.join(" and ", TESTED_RELEASES) + "; trying it all the same");
        }
        return new LinuxTarget(builder, read, workarounds, linuxDrives());
    }
}
