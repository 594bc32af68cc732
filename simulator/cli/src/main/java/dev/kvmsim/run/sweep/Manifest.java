package dev.kvmsim.run.sweep;

import dev.kvmsim.run.Version;
import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.text.TextFile;
import dev.kvmsim.text.UnreadableText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * sweep.json: all that is to be run in a directory. It is written once, before the first run.
 *
 * @param version of the kvm-sim that began the sweep, which alone can go on with it
 * @param seed of each cell's first run; the next has one more
 * @param workingDirectory where the relative paths in the cells' arguments start
 */
public record Manifest(
        int format,
        String plan,
        String version,
        long seed,
        Shard shard,
        Limits limits,
        String workingDirectory,
        List<Cell> cells) {
    public static final String FILE = "sweep.json";

    public Manifest {
        Stream.of(plan, version, shard, limits, workingDirectory).forEach(Objects::requireNonNull);
        cells = List.copyOf(cells);
        if (cells.stream().mapToLong(Cell::seeds).sum() > Matrix.MAX_RUNS) {
            throw new IllegalArgumentException("too many runs");
        }
    }

    public static Manifest of(SweepPlan plan, List<Cell> cells, long seed, Shard shard) {
        String here = Path.of("").toAbsolutePath().toString();
        return new Manifest(ResultFiles.FORMAT, plan.name(), Version.CURRENT, seed, shard, plan.limits(), here, cells);
    }

    public static boolean isIn(Path directory) {
        return Files.isRegularFile(directory.resolve(FILE));
    }

    public static Manifest read(Path directory) {
        if (!isIn(directory)) {
            throw new BadInput(
                    directory.toString(),
                    Files.exists(directory) ? "is not a sweep's directory: it has no " + FILE : "no such directory");
        }
        try {
            return ResultFiles.read(TextFile.open(directory.resolve(FILE)), Manifest.class);
        } catch (UnreadableText e) {
            throw new BadInput(directory, e);
        }
    }

    public void write(Path directory) throws IOException {
        AtomicFile.write(directory.resolve(FILE), ResultFiles.toJson(this));
    }

    /** The runs of the whole sweep, whichever shard has them. */
    int size() {
        return cells.stream().mapToInt(Cell::seeds).sum();
    }

    /** The runs of this shard, in order of index. */
    public Stream<Job> jobs() {
        return firstJobs().stream()
                .flatMap(first -> IntStream.range(0, first.cell().seeds()).mapToObj(round -> later(first, round)))
                .filter(job -> shard.has(job.index()));
    }

    /** The same in the order to start them: a seed of every cell in turn, so that a spent budget leaves none out. */
    Iterator<Job> inRounds(Predicate<Job> wanted) {
        Queue<Job> firsts = new ArrayDeque<>(firstJobs());
        return Stream.generate(() -> {
                    Job job = firsts.poll();
                    if (job != null && job.seed() - seed + 1 < job.cell().seeds()) {
                        firsts.add(later(job, 1));
                    }
                    return job;
                })
                .takeWhile(Objects::nonNull)
                .filter(job -> shard.has(job.index()) && wanted.test(job))
                .iterator();
    }

    Manifest with(Shard other) {
        return new Manifest(format, plan, version, seed, other, limits, workingDirectory, cells);
    }

    /** What keeps the two from being parts of one sweep, if anything. */
    public Optional<String> differenceFrom(Manifest other) {
        if (!version.equals(other.version)) {
            return Optional.of("its kvm-sim is " + version + ", not " + other.version);
        }
        if (seed != other.seed) {
            return Optional.of("its seed is " + seed + ", not " + other.seed);
        }
        return essence().equals(other.essence())
                ? Optional.empty()
                : Optional.of("its plan, options, scenario files or Linux tree differ");
    }

    public void requireThisVersion(Path directory) {
        if (!version.equals(Version.CURRENT)) {
            throw new BadInput(
                    directory.toString(),
                    "was begun by kvm-sim " + version + " and this is " + Version.CURRENT + ", whose runs may differ");
        }
    }

    private List<String> essence() {
        return cells.stream()
                .map(cell -> cell.name() + " " + cell.checksum() + " " + cell.seeds() + cell.expect() + cell.kind())
                .toList();
    }

    private List<Job> firstJobs() {
        List<Job> firsts = new ArrayList<>();
        int index = 0;
        for (Cell cell : cells) {
            firsts.add(new Job(index, cell, seed));
            index += cell.seeds();
        }
        return firsts;
    }

    private static Job later(Job job, int rounds) {
        return new Job(job.index() + rounds, job.cell(), job.seed() + rounds);
    }
}
