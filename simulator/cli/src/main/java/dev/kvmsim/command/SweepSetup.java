package dev.kvmsim.command;

import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.sweep.Flag;
import dev.kvmsim.run.sweep.Manifest;
import dev.kvmsim.run.sweep.Matrix;
import dev.kvmsim.run.sweep.RunArguments;
import dev.kvmsim.run.sweep.Shard;
import dev.kvmsim.run.sweep.SweepPlan;
import dev.kvmsim.scenario.BadInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;

/** Works out from a command line which sweep is meant, and which directory it has. */
final class SweepSetup {
    /** The options of a run that say where and how, and so are no part of any cell. */
    private static final Set<String> OF_THE_SWEEP =
            Set.of(ExitStatus.BISECT, "--seed", "--cpus", "--allcpus", "--results", "--datestamp");

    private static final Set<String> BEFORE_THE_MANIFEST = Set.of("command.txt", "lock");

    private final CommandLine line;
    private final RunOptions options;
    private final @Nullable SweepPlan plan;
    private final @Nullable Shard shard;
    private List<LoadedImage> images = List.of();

    SweepSetup(CommandLine line, RunOptions options, @Nullable String plan, @Nullable Shard shard) {
        this.line = line;
        this.options = options;
        this.plan = plan == null ? null : SweepPlan.read(plan);
        this.shard = shard;
    }

    static RunArguments.Meaning parse(List<String> arguments, OpenTrees trees) {
        RunOptions cell = new RunOptions();
        try {
            new CommandLine(cell)
                    .setExpandAtFiles(false)
                    .setOverwrittenOptionsAllowed(true)
                    .parseArgs(arguments.toArray(String[]::new));
        } catch (ParameterException e) {
            throw new BadInput("options", String.valueOf(e.getMessage()));
        }
        Planning planning = cell.planning(trees);
        return new RunArguments.Meaning(planning.planner(), planning.scenarios());
    }

    /** The images of Linux that were built for the manifest. Once they are taken, nothing here holds their memory. */
    List<LoadedImage> takeImages() {
        List<LoadedImage> taken = images;
        images = List.of();
        return taken;
    }

    /** The directory that a bare {@code --resume} means: that of --datestamp, or else the plan's latest. */
    Path latest() {
        String datestamp = options.datestamp();
        if (datestamp != null) {
            return options.results().resolve(datestamp);
        }
        try (Stream<Path> directories = Files.list(options.results())) {
            return directories
                    .filter(directory -> Manifest.isIn(directory) && isOfThisPlan(Manifest.read(directory)))
                    .max(Comparator.comparingLong(directory ->
                            directory.resolve(Manifest.FILE).toFile().lastModified()))
                    .orElseThrow(() -> new BadInput("--resume", "there is no such sweep in " + options.results()));
        } catch (IOException e) {
            throw new BadInput(options.results(), e);
        }
    }

    private boolean isOfThisPlan(Manifest found) {
        return plan == null
                || (found.plan().equals(plan.name()) && found.shard().equals(requireNonNullElse(shard, Shard.WHOLE)));
    }

    /** A sweep that has not begun. */
    Manifest fresh() {
        if (plan == null) {
            throw new BadInput("usage", "name a plan, as in kvm-sim sweep smoke, or give --resume DIR");
        }
        if (shard != null && shard.count() > 1 && plan.seed() == null && !options.isSeedGiven()) {
            throw new BadInput("--shard", "the shards need the same seed, and the plan has none; give each --seed N");
        }
        return manifest(plan, requireNonNullElse(plan.seed(), options.seed()), requireNonNullElse(shard, Shard.WHOLE));
    }

    /** The sweep in {@code directory}, if the command line agrees with it. */
    Manifest resumed(Path directory) {
        Manifest stored = Manifest.read(directory);
        stored.requireThisVersion(directory);
        if (shard != null && !shard.equals(stored.shard())) {
            throw new BadInput(directory.toString(), "is shard " + stored.shard() + ", not " + shard);
        }
        if (plan == null) {
            if (!openFlags().isEmpty() || options.isSeedGiven()) {
                throw new BadInput("--resume", "a sweep goes on with the options that it began with; leave them out");
            }
            return stored;
        }
        Manifest wanted = manifest(plan, stored.seed(), stored.shard());
        stored.differenceFrom(wanted).ifPresent(difference -> {
            throw new BadInput(directory.toString(), "holds another sweep: " + difference);
        });
        return wanted;
    }

    /** Whether to begin a sweep there: the directory is absent, or its sweep was killed before it wrote a manifest. */
    boolean beginsIn(Path directory) {
        String[] files = requireNonNullElse(directory.toFile().list(), new String[0]);
        return plan != null
                && Stream.of(files).allMatch(file -> BEFORE_THE_MANIFEST.contains(file) || file.endsWith(".tmp"));
    }

    private Manifest manifest(SweepPlan of, long defaultSeed, Shard part) {
        Matrix matrix;
        try (OpenTrees trees = options.trees(line.getErr())) {
            matrix = new Matrix(of, openFlags(), arguments -> parse(arguments, trees));
            trees.requireUnedited();
        }
        images = matrix.images();
        Stream.concat(InertOptions.notes(line.getParseResult()).stream(), matrix.notes().stream())
                .forEach(note ->
                        line.getErr().println("kvm-sim: " + (note.startsWith("warning: ") ? "" : "note: ") + note));
        return Manifest.of(of, matrix.cells(), options.isSeedGiven() ? options.seed() : defaultSeed, part);
    }

    /** The options of a run that the command line gives. */
    private List<Flag> openFlags() {
        List<Flag> flags = new ArrayList<>();
        CommandSpec ofARun = CommandSpec.forAnnotatedObject(new RunOptions());
        for (OptionSpec option : line.getParseResult().matchedOptionsSet()) {
            String name = option.names()[0];
            if (ofARun.findOption(name) == null || OF_THE_SWEEP.contains(name)) {
                continue;
            }
            if (option.arity().max() > 0) {
                option.originalStringValues().forEach(value -> flags.add(new Flag(name, value)));
            } else if (Boolean.TRUE.equals(option.getValue())) {
                flags.add(new Flag(name, null));
            }
        }
        return flags;
    }
}
