package dev.kvmsim.run.sweep;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.Replay;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One point of the matrix: runs that differ only in their seeds.
 *
 * @param machine the profile's short name
 * @param arguments with {@code --seed}, these make one of its runs
 * @param kind of failure that each run must show, if any
 * @param checksum of the guest that the arguments resolve to, whatever the paths of its files
 * @param linux null for the models
 */
public record Cell(
        String name,
        String torture,
        String scenario,
        String machine,
        @Nullable String inject,
        List<String> arguments,
        long durationSeconds,
        int seeds,
        Verdict expect,
        @Nullable String kind,
        String checksum,
        @Nullable OnLinux linux) {
    /** All that a run of Linux's C is made from, with the image in the sweep's directory. No run reads the tree. */
    public record OnLinux(Replay guest, LinuxBuild build) {
        public OnLinux {
            requireNonNull(guest);
            if (!build.image().matches("[0-9a-f]{64}")) {
                throw new IllegalArgumentException("not an image: " + build.image());
            }
        }
    }

    public Cell {
        if (!Stream.of(name, scenario).allMatch(part -> part.matches("\\w[\\w.+-]*")) || seeds < 1) {
            throw new IllegalArgumentException("not a cell: " + name);
        }
        arguments = List.copyOf(arguments);
        requireNonNull(expect);
    }

    static String checksumOf(RunPlan plan) {
        Map<?, ?> guest = SweepJson.MAPPER.convertValue(plan.toReplay(), TreeMap.class);
        guest.remove("machine");
        LoadedImage image = plan.linux();
        return SweepJson.checksum(
                image == null ? guest : List.of(guest, image.build().image()));
    }

    /** Its tree and then its patches, as they were given. Empty for the models. */
    public List<String> tree() {
        return IntStream.range(1, arguments.size())
                .filter(i -> arguments.get(i - 1).matches("--linux|--patch"))
                .mapToObj(arguments::get)
                .toList();
    }

    /** Whether its runs record which of Linux's lines they reach. */
    public boolean countsLines() {
        return linux != null && arguments.contains("--coverage");
    }

    /** The arguments of {@code kvm-sim} that make one run alone. */
    public List<String> command(long seed) {
        return Stream.concat(arguments.stream(), Stream.of("--seed", String.valueOf(seed)))
                .toList();
    }

    boolean expects(Verdict verdict, List<Failure> failures) {
        return verdict == expect
                && (kind == null
                        || failures.stream().anyMatch(failure -> failure.kind().equals(kind)));
    }
}
