package dev.kvmsim.run.sweep;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.scenario.BadInput;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;

/** Puts the shards of one sweep together in a new directory. The shards themselves are only read. */
public final class Merge {
    private static final int SEARCH_DEPTH = 4;

    private final Map<Integer, Path> directoryByShard = new TreeMap<>();
    private final Manifest first;

    /** Each path is a shard's directory, or has some below it. Throws {@link BadInput} unless they belong together. */
    public Merge(List<Path> paths) {
        List<Path> directories =
                paths.stream().flatMap(path -> find(path).stream()).toList();
        first = Manifest.read(directories.getFirst());
        for (Path directory : directories) {
            Manifest manifest = Manifest.read(directory);
            Shard shard = manifest.shard();
            Optional<String> difference = shard.count() == first.shard().count()
                    ? manifest.differenceFrom(first)
                    : Optional.of("it is shard " + shard + ", not one of "
                            + first.shard().count());
            if (difference.isPresent()) {
                throw new BadInput(
                        directory.toString(),
                        "is not of the same sweep as " + directories.getFirst() + ": " + difference.get());
            }
            Path twin = directoryByShard.put(shard.number(), directory);
            if (twin != null) {
                throw new BadInput(directory.toString(), "is shard " + shard + ", and so is " + twin);
            }
        }
    }

    /** A line for each shard that was not given or lacks runs. */
    public List<String> gaps() throws IOException {
        List<String> gaps = new ArrayList<>();
        for (int number = 1; number <= first.shard().count(); number++) {
            Shard shard = new Shard(number, first.shard().count());
            Path directory = directoryByShard.get(number);
            if (directory == null) {
                gaps.add("shard " + shard + " is missing");
                continue;
            }
            Ledger ledger = new Ledger(directory, first.with(shard));
            long lacking = ledger.manifest().jobs().filter(ledger::lacks).count();
            if (lacking > 0) {
                gaps.add("shard " + shard + " in " + directory + " lacks " + lacking + " of its runs");
            }
        }
        return gaps;
    }

    public boolean hasEveryShard() {
        return directoryByShard.size() == first.shard().count();
    }

    /** The result is a sweep like any other: it can be resumed, or be a baseline. */
    public Ledger into(Path target) throws IOException {
        Manifest whole = first.with(Shard.WHOLE);
        whole.write(target);
        Ledger merged = new Ledger(target, whole);
        try (Journal journal = new Journal(merged, "merged")) {
            for (Path source : directoryByShard.values()) {
                new SweepImages(target).copyFrom(source);
                new Ledger(source, Manifest.read(source)).forEach((job, record) -> {
                    if (record != null) {
                        Path files = source.resolve(job.folder());
                        if (Files.isDirectory(files)) {
                            FileUtils.copyDirectory(
                                    files.toFile(), target.resolve(job.folder()).toFile());
                        }
                        journal.append(record);
                    }
                });
            }
        }
        merged.refresh();
        return merged;
    }

    private static List<Path> find(Path path) {
        if (Manifest.isIn(path)) {
            return List.of(path);
        }
        try (Stream<Path> files = Files.walk(path.resolve("."), SEARCH_DEPTH)) {
            List<Path> found =
                    files.filter(Manifest::isIn).map(Path::normalize).sorted().toList();
            if (found.isEmpty()) {
                throw new BadInput(path.toString(), "holds no sweep: there is no " + Manifest.FILE);
            }
            return found;
        } catch (IOException e) {
            throw new BadInput(path, e);
        } catch (UncheckedIOException e) {
            throw new BadInput(path, requireNonNull(e.getCause()));
        }
    }
}
