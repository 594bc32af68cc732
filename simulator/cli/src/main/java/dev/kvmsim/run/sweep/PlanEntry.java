package dev.kvmsim.run.sweep;

import dev.kvmsim.analysis.Kind;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.scenario.Durations;
import dev.kvmsim.scenario.Spelling;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * One element of a plan's matrix. It stands for every combination of one choice from each axis.
 *
 * @param place where it is, for messages
 * @param name tells its cells from those of another entry; may be empty
 * @param expect null if that follows from the scenario
 * @param kind of failure that each run must show, if any
 */
record PlanEntry(
        String place,
        String name,
        List<List<Choice>> axes,
        int seeds,
        @Nullable Verdict expect,
        @Nullable String kind) {
    /** One value of an axis: the options of a run that it stands for, and its part of a cell's name. */
    record Choice(List<Flag> flags, String label) {
        static Choice of(String flag, String value) {
            return new Choice(List.of(new Flag(flag, value)), "");
        }
    }

    private static final List<String> KEYS = List.of(
            "name",
            "description",
            "torture",
            "linux",
            "patches",
            "driver",
            "scenarios",
            "configs",
            "machines",
            "bootargs",
            "kconfig",
            "checkers",
            "inject",
            "duration",
            "seeds",
            "expect",
            "kind");
    private static final Map<String, List<Flag>> CHECKERS = new TreeMap<>(Map.of(
            "none", List.of(),
            "kasan", List.of(new Flag("--kasan", null)),
            "kcsan", List.of(new Flag("--kcsan", null)),
            "lockdep", List.of(new Flag("--kconfig", "CONFIG_PROVE_LOCKING=y CONFIG_PROVE_RCU=y")),
            "debug-objects", List.of(new Flag("--kconfig", "CONFIG_DEBUG_OBJECTS_RCU_HEAD=y"))));

    static PlanEntry of(PlanNode node) {
        node.requireObjectOf(KEYS);
        node.get("description").ifPresent(PlanNode::text);
        List<List<Choice>> axes = Stream.of(
                        axis(node, "torture", suite -> Choice.of("--torture", suite.text())),
                        node.get("linux").map(PlanEntry::trees).map(PlanEntry::toldApart),
                        node.get("patches").map(PlanEntry::series).map(PlanEntry::toldApart),
                        axis(node, "driver", PlanEntry::driver),
                        single(node, "scenarios", tree -> Choice.of("--scenarios", tree.path())),
                        single(node, "configs", PlanEntry::configs),
                        axis(node, "machines", PlanEntry::machine),
                        single(node, "duration", time -> Choice.of("--duration", Durations.format(time.seconds()))),
                        axis(node, "inject", bug -> new Choice(List.of(new Flag("--inject", bug.text())), bug.text())),
                        axis(node, "checkers", PlanEntry::checkers),
                        axis(node, "kconfig", options -> freeText("kconfig", options)),
                        axis(node, "bootargs", arguments -> freeText("bootargs", arguments)))
                .flatMap(Optional::stream)
                .toList();
        Verdict expect = node.get("expect").map(PlanEntry::verdict).orElse(null);
        String kind = node.get("kind").map(given -> kind(given, expect)).orElse(null);
        return new PlanEntry(
                node.place(),
                node.get("name").map(PlanEntry::name).orElse(""),
                axes,
                node.get("seeds")
                        .map(seeds -> (int) seeds.number(1, Matrix.MAX_RUNS))
                        .orElse(1),
                kind == null ? expect : Verdict.FAIL,
                kind);
    }

    /** Whether it gives an option that takes one value, which the command line then cannot. */
    boolean fixes(String flag) {
        return !flag.equals("--bootargs")
                && !flag.equals("--kconfig")
                && axes.stream()
                        .anyMatch(axis -> axis.stream()
                                .allMatch(choice -> choice.flags().stream()
                                        .anyMatch(given -> given.name().equals(flag))));
    }

    private static Optional<List<Choice>> axis(PlanNode node, String key, Function<PlanNode, Choice> choice) {
        return node.get(key)
                .map(values -> values.elements().stream().map(choice).toList());
    }

    private static Optional<List<Choice>> single(PlanNode node, String key, Function<PlanNode, Choice> choice) {
        return node.get(key).map(choice).map(List::of);
    }

    private static Choice configs(PlanNode names) {
        return Choice.of(
                "--configs", names.elements().stream().map(PlanNode::text).collect(Collectors.joining(" ")));
    }

    /** A lone tree is no part of a cell's name, so that a baseline still matches when it has moved. */
    private static List<Choice> trees(PlanNode node) {
        return node.elements().stream()
                .map(tree -> new Choice(
                        List.of(new Flag("--linux", tree.path())),
                        node.elements().size() == 1
                                ? ""
                                : Matrix.label(tree.path().replaceFirst("\\.tar(\\.\\w+)?$", ""))))
                .toList();
    }

    /** A list of files is one series. A list of such lists is an axis, on which an empty one is the tree as it is. */
    private static List<Choice> series(PlanNode node) {
        boolean several = !node.isEmptyList() && node.elements().stream().anyMatch(PlanNode::isList);
        return (several ? node.elements() : List.of(node))
                .stream()
                        .map(series -> series.isEmptyList()
                                ? List.<String>of()
                                : series.elements().stream().map(PlanNode::path).toList())
                        .map(files -> new Choice(
                                files.stream()
                                        .map(file -> new Flag("--patch", file))
                                        .toList(),
                                files.stream()
                                        .map(file -> StringUtils.left(
                                                Matrix.label(file.replaceFirst("\\.(patch|diff|mbox|mbx|eml)$", "")),
                                                40))
                                        .reduce((earlier, last) -> last)
                                        .map(last -> files.size() == 1 ? last : files.size() + "-to-" + last)
                                        .orElse("")))
                        .toList();
    }

    /** Files in different directories may have one name. Their labels then get their places in the list. */
    private static List<Choice> toldApart(List<Choice> choices) {
        List<String> labels = choices.stream().map(Choice::label).toList();
        return IntStream.range(0, choices.size())
                .mapToObj(i -> Collections.frequency(labels, labels.get(i)) == 1
                        ? choices.get(i)
                        : new Choice(choices.get(i).flags(), labels.get(i) + "-" + (i + 1)))
                .toList();
    }

    private static Choice driver(PlanNode node) {
        String driver = Spelling.choose(node.place(), "driver", node.text(), List.of("sim", "linux"), name -> name);
        return new Choice(List.of(new Flag("--driver", driver)), driver.equals("sim") ? "" : "linux-driver");
    }

    private static Choice machine(PlanNode machine) {
        return Choice.of("--machine", machine.text().matches("[\\w-]*") ? machine.text() : machine.path());
    }

    private static Choice checkers(PlanNode node) {
        List<String> names = List.of(node.text().split("[\\s,+]+", -1));
        List<Flag> flags = new ArrayList<>();
        for (String name : names) {
            List<Flag> ofChecker = CHECKERS.get(name);
            if (ofChecker == null) {
                throw node.bad(Spelling.unknown("checker", name, CHECKERS.keySet()));
            }
            flags.addAll(ofChecker);
        }
        return new Choice(flags, flags.isEmpty() ? "" : String.join("+", names));
    }

    /** Named by its checksum and not its position, so that a baseline still matches when the plan has grown. */
    private static Choice freeText(String key, PlanNode node) {
        String text = node.text();
        return text.isEmpty()
                ? new Choice(List.of(), "")
                : new Choice(
                        List.of(new Flag("--" + key, text)),
                        key + "-" + SweepJson.checksum(text).substring(0, 6));
    }

    private static Verdict verdict(PlanNode node) {
        String given = node.text().toUpperCase(Locale.ROOT);
        return Spelling.choose(node.place(), "verdict", given, List.of(Verdict.PASS, Verdict.FAIL), Verdict::name);
    }

    private static String kind(PlanNode node, @Nullable Verdict expect) {
        if (expect == Verdict.PASS) {
            throw node.bad("a run that is expected to pass has no kind of failure");
        }
        return Spelling.choose(node.place(), "kind", node.text(), List.of(Kind.values()), Kind::id)
                .id();
    }

    private static String name(PlanNode node) {
        if (!node.text().matches("\\w[\\w-]{0,39}")) {
            throw node.bad("expected at most 40 letters, digits, - and _, not " + Spelling.quote(node.text()));
        }
        return node.text();
    }
}
