package dev.kvmsim.run.sweep;

import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Notes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Multiplies a plan out into cells, and refuses any that could not boot before one of them starts. */
public final class Matrix {
    static final int MAX_RUNS = 1_000_000;
    private static final int MAX_CELLS = 10_000;

    private final RunArguments parser;
    private final Map<String, Cell> cells = new LinkedHashMap<>();
    private final Map<String, LoadedImage> images = new LinkedHashMap<>();
    private final Notes notes = new Notes();
    private long runs;

    /** {@code given} is from the command line, and applies to the entries that leave it open. */
    public Matrix(SweepPlan plan, List<Flag> given, RunArguments parser) {
        this.parser = parser;
        for (Flag flag : given) {
            if (plan.entries().stream().allMatch(entry -> entry.fixes(flag.name()))) {
                throw new BadInput(flag.name(), "the plan " + plan.name() + " does not leave this open");
            }
        }
        for (PlanEntry entry : plan.entries()) {
            List<Flag> open =
                    given.stream().filter(flag -> !entry.fixes(flag.name())).toList();
            try {
                if (entry.axes().stream().mapToDouble(List::size).reduce(1, (a, b) -> a * b) > MAX_CELLS) {
                    throw tooLarge();
                }
                combine(entry, 0, open, "");
            } catch (BadInput e) {
                throw new BadInput(entry.place(), String.valueOf(e.getMessage()));
            }
        }
    }

    public List<Cell> cells() {
        return List.copyOf(cells.values());
    }

    /** Those that its cells run, which belong in the sweep's directory. */
    public List<LoadedImage> images() {
        return List.copyOf(images.values());
    }

    /** What there is to say of how the scenarios were read. */
    public List<String> notes() {
        return notes.lines();
    }

    /** A short name for a JSON file, fit to be part of a directory's. */
    static String label(String file) {
        return String.valueOf(Path.of(file).getFileName())
                .replaceFirst("\\.json$", "")
                .replaceAll("[^\\w-]", "_");
    }

    private void combine(PlanEntry entry, int axis, List<Flag> flags, String suffix) {
        if (axis == entry.axes().size()) {
            addScenarios(entry, flags, suffix);
            return;
        }
        for (PlanEntry.Choice choice : entry.axes().get(axis)) {
            combine(
                    entry,
                    axis + 1,
                    Stream.concat(flags.stream(), choice.flags().stream()).toList(),
                    choice.label().isEmpty() ? suffix : suffix + "." + choice.label());
        }
    }

    private void addScenarios(PlanEntry entry, List<Flag> flags, String suffix) {
        RunArguments.Meaning meaning = parser.parse(Flag.words(flags));
        Map<String, Integer> repeats = new LinkedHashMap<>();
        meaning.scenarios().forEach(scenario -> repeats.merge(scenario, 1, Integer::sum));
        meaning.planner().plan(List.copyOf(repeats.keySet()), 0); // Any images are built side by side.
        repeats.forEach((scenario, count) -> {
            runs += (long) count * entry.seeds();
            if (runs > MAX_RUNS || cells.size() == MAX_CELLS) {
                throw tooLarge();
            }
            List<Flag> own = new ArrayList<>(List.of(new Flag("--configs", scenario)));
            flags.stream().filter(flag -> !flag.name().equals("--configs")).forEach(own::add);
            Cell cell = cell(entry, meaning.planner().plan(scenario, 1, 0), own, suffix, count * entry.seeds());
            if (cells.putIfAbsent(cell.name(), cell) != null) {
                throw new BadInput(
                        cell.name(), "is in the matrix twice; drop one, or give the entries each a \"name\"");
            }
        });
        notes.addAll(meaning.planner().notes());
    }

    private Cell cell(PlanEntry entry, RunPlan plan, List<Flag> flags, String suffix, int seeds) {
        Replay guest = plan.toReplay();
        String machine = label(plan.machine());
        LoadedImage image = plan.linux();
        if (image != null) {
            images.put(SweepImages.nameOf(image.build()), image);
        }
        boolean broken = plan.scenario().startsWith("BUSTED") || guest.inject() != null;
        return new Cell(
                (entry.name().isEmpty() ? "" : entry.name() + ".")
                        + String.join(".", guest.torture(), plan.scenario(), machine)
                        + (image == null ? "" : ".linux")
                        + suffix,
                guest.torture(),
                plan.scenario(),
                machine,
                guest.inject(),
                Flag.words(flags),
                TimeUnit.NANOSECONDS.toSeconds(plan.durationNanos()),
                seeds,
                requireNonNullElse(entry.expect(), broken ? Verdict.FAIL : Verdict.PASS),
                entry.kind(),
                Cell.checksumOf(plan),
                image == null ? null : new Cell.OnLinux(guest, image.build()));
    }

    private static BadInput tooLarge() {
        return new BadInput("too large", "a sweep has at most " + MAX_CELLS + " cells and " + MAX_RUNS + " runs");
    }
}
