package dev.kvmsim.bench.mutants;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.report.CoverageReport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Which lines each scenario of the tree's default lists compiles, and how often a short clean hunt reaches them. */
final class Survey {
    private static final String BUDGET = "10s";
    private static final int MOST_SCENARIOS = 2;
    private static final String UNDER_TEST = "kernel/(rcu|locking)/(?!lockdep|.*debug).*";

    /** The scenarios whose checks concern a file: the first pattern that matches the file decides. */
    private static final List<Map.Entry<String, String>> FAMILIES = List.of(
            Map.entry(".*/srcu.*", "SRCU.*"),
            Map.entry(".*/tasks.h", "(TASKS|RUDE|TRACE).*"),
            Map.entry(".*/(sync|percpu-rwsem).c", "LOCK06"),
            Map.entry(".*/(mutex|ww_mutex|osq_lock).[ch]", "LOCK0[278]"),
            Map.entry(".*/rtmutex.*", "LOCK0[59]"),
            Map.entry(".*/rwsem.c", "LOCK03"),
            Map.entry(".*/qrwlock.c", "LOCK04"),
            Map.entry("kernel/locking/.*", "LOCK.*"),
            Map.entry(".*", "(TREE|TINY).*"));

    /** {@code share} is the part of the scenario's tries that reached the line. */
    record Use(String scenario, double share) {}

    private final SortedMap<String, Map<Integer, List<Use>>> files = new TreeMap<>();

    /** Hunts each scenario, unless {@code directory} has its coverage already. */
    Survey(Path tree, Path directory) throws IOException, InterruptedException {
        for (String suite : List.of("rcu", "lock")) {
            for (String scenario : Files.readAllLines(
                    tree.resolve("tools/testing/selftests/rcutorture/configs/" + suite + "/CFLIST"))) {
                Path coverage = directory.resolve(scenario).resolve(CoverageReport.NAME + ".info");
                if (!Files.exists(coverage)) {
                    Hunt clean =
                            Hunt.run(tree, scenario, directory.resolve(scenario), "--budget", BUDGET, "--coverage");
                    if (clean.outcome() != Hunt.Outcome.SURVIVED) {
                        throw new IOException(scenario + " does not pass without a mutant: see " + clean.log());
                    }
                }
                read(scenario, Files.readAllLines(coverage));
            }
        }
    }

    private void read(String scenario, List<String> lcov) {
        double tries = lcov.stream()
                .filter(line -> line.startsWith("DA:"))
                .mapToInt(line -> Integer.parseInt(line.substring(line.indexOf(',') + 1)))
                .max()
                .orElse(1);
        String file = "";
        for (String line : lcov) {
            file = line.startsWith("SF:") ? line.replaceFirst("^SF:(.*/" + CoverageReport.NAME + "/)?", "") : file;
            if (line.startsWith("DA:") && file.matches(UNDER_TEST)) {
                String[] fields = line.substring("DA:".length()).split(",", -1);
                files.computeIfAbsent(file, any -> new HashMap<>())
                        .computeIfAbsent(Integer.valueOf(fields[0]), any -> new ArrayList<>())
                        .add(new Use(scenario, Integer.parseInt(fields[1]) / tries));
            }
        }
    }

    Set<String> files() {
        return files.keySet();
    }

    Set<Integer> linesOf(String file) {
        return requireNonNull(files.get(file)).keySet();
    }

    /**
     * One or two scenarios of the line's family that reach it at least half as often as any does. The sleeping locks'
     * scenarios share one image, so all of those that reach it are taken.
     */
    Use useOf(Mutant mutant) {
        List<Use> all = usesNear(mutant);
        String family = FAMILIES.stream()
                .filter(entry -> mutant.file().matches(entry.getKey()))
                .findFirst()
                .orElseThrow()
                .getValue();
        List<Use> kin = ofFamily(mutant, family, all);
        List<Use> uses = kin.isEmpty() || (mostOf(kin) == 0 && mostOf(all) > 0) ? all : kin;
        double most = mostOf(uses);
        List<String> often = uses.stream()
                .filter(use -> use.share >= most / 2)
                .map(Use::scenario)
                .toList();
        List<String> chosen = uses != kin
                ? oneOfEachFlavour(often)
                : family.startsWith("LOCK0") ? often : mostVaried(often, mutant.file());
        return new Use(String.join(",", chosen), most);
    }

    /** For a line that its file's family does not run, as it serves some other flavour. */
    private static List<String> oneOfEachFlavour(List<String> scenarios) {
        boolean locks = scenarios.getFirst().startsWith("LOCK");
        Map<String, String> firsts = new LinkedHashMap<>();
        scenarios.stream()
                .filter(scenario -> scenario.startsWith("LOCK") == locks)
                .forEach(scenario -> firsts.putIfAbsent(scenario.replaceFirst("[-0-9].*", ""), scenario));
        return List.copyOf(firsts.values());
    }

    /** The first of them, and then each time the one that reaches most lines of the file that none before it does. */
    private List<String> mostVaried(List<String> scenarios, String file) {
        List<String> chosen = new ArrayList<>(List.of(scenarios.getFirst()));
        String suite = scenarios.getFirst().startsWith("LOCK") ? "LOCK.*" : "(?!LOCK).*";
        while (chosen.size() < MOST_SCENARIOS) {
            Optional<String> next = scenarios.stream()
                    .filter(scenario -> scenario.matches(suite) && linesAdded(file, chosen, scenario) > 0)
                    .max(Comparator.comparingLong(scenario -> linesAdded(file, chosen, scenario)));
            if (next.isEmpty()) {
                break;
            }
            chosen.add(next.get());
        }
        return chosen;
    }

    private long linesAdded(String file, List<String> chosen, String scenario) {
        return requireNonNull(files.get(file)).values().stream()
                .map(uses -> uses.stream()
                        .filter(use -> use.share > 0)
                        .map(Use::scenario)
                        .toList())
                .filter(reaching -> reaching.contains(scenario) && Collections.disjoint(reaching, chosen))
                .count();
    }

    /** The compiler may have merged the line with a neighbour in the family's images, and not in some other. */
    private List<Use> ofFamily(Mutant mutant, String family, List<Use> own) {
        Map<Integer, List<Use>> lines = requireNonNull(files.get(mutant.file()));
        Stream<List<Use>> neighbours = Stream.of(-1, 1, -2, 2)
                .filter(distance -> family.startsWith("LOCK"))
                .map(distance -> lines.getOrDefault(mutant.line() + distance, List.of()));
        return Stream.concat(Stream.of(own), neighbours)
                .map(uses -> uses.stream()
                        .filter(use -> use.scenario.matches(family))
                        .toList())
                .filter(uses -> !uses.isEmpty())
                .findFirst()
                .orElse(List.of());
    }

    /** A jump may have no code of its own in the scenarios that run it, and then the line before speaks for it. */
    private List<Use> usesNear(Mutant mutant) {
        Map<Integer, List<Use>> lines = requireNonNull(files.get(mutant.file()));
        List<Use> own = requireNonNull(lines.get(mutant.line()));
        List<Use> before = lines.getOrDefault(mutant.line() - 1, List.of()).stream()
                .filter(use -> use.share > 0 && own.stream().noneMatch(other -> other.scenario.equals(use.scenario)))
                .toList();
        return mostOf(own) > 0 || before.isEmpty() ? own : before;
    }

    private static double mostOf(List<Use> uses) {
        return uses.stream().max(Comparator.comparingDouble(Use::share)).orElseThrow().share;
    }
}
