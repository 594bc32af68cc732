package dev.kvmsim.command;

import dev.kvmsim.boot.Parameters;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.linux.build.KernelBuilder;
import dev.kvmsim.run.LinuxTarget;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.MachineProfiles;
import dev.kvmsim.scenario.ParameterPage;
import dev.kvmsim.scenario.ScenarioTree;
import dev.kvmsim.scenario.Selection;
import dev.kvmsim.scenario.Spelling;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code kvm-sim list}: what there is, with a line on each. */
@Command(
        name = "list",
        description = "Lists the scenarios, params, bugs or machines that there are.",
        sortOptions = false)
final class ListCommand implements Callable<Integer> {
    private static final List<String> KINDS = List.of("scenarios", "params", "bugs", "machines");

    /** One thing in a list. Its components are its JSON fields. */
    private interface Entry {
        List<String> columns();
    }

    private record ScenarioEntry(String name, String torture, boolean inDefaultList, String description)
            implements Entry {
        @Override
        public List<String> columns() {
            return List.of(name, torture, inDefaultList ? "CFLIST" : "", description);
        }
    }

    private record ParamEntry(String name, String defaultValue, String values, String description) implements Entry {
        @Override
        public List<String> columns() {
            return List.of(name + "=" + defaultValue, description + " Takes " + values + ".");
        }
    }

    private record BugEntry(String id, String torture, String scenario, String description) implements Entry {
        @Override
        public List<String> columns() {
            return List.of(id, torture, scenario, description);
        }
    }

    private record MachineEntry(String name, String description, Map<String, Object> profile) implements Entry {
        @Override
        public List<String> columns() {
            return List.of(name, description);
        }
    }

    @Spec
    private CommandSpec spec;

    @picocli.CommandLine.Parameters(paramLabel = "scenarios|params|bugs|machines", description = "What to list.")
    private String kind = "";

    @Mixin
    private SuiteOptions suites;

    @Option(
            names = "--linux",
            paramLabel = "PATH",
            description = "List the scenarios of this Linux tree or source tarball.")
    private @Nullable Path linux;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Option(names = "--markdown", description = "Print the parameters as their reference page.")
    private boolean markdown;

    @Override
    public Integer call() {
        List<? extends Entry> entries = switch (Spelling.choose("list", "list", kind, KINDS, name -> name)) {
            case "scenarios" -> scenarios();
            case "params" ->
                Parameters.all().stream()
                        .map(param -> new ParamEntry(
                                param.name(), param.defaultText(), param.type().describe(), param.help()))
                        .toList();
            case "bugs" ->
                Stream.of(Bug.values())
                        .map(bug -> new BugEntry(bug.id(), bug.torture(), bug.scenario(), bug.description()))
                        .toList();
            default ->
                MachineProfiles.BUNDLED.stream()
                        .map(name -> new MachineEntry(
                                name,
                                MachineProfiles.description(name),
                                MachineProfiles.toValues(MachineProfiles.load(name))))
                        .toList();
        };
        if (markdown && (json || !kind.equals("params"))) {
            throw new BadInput("--markdown", "goes only with \"list params\", and not with --json");
        }
        if (suites.areGiven() && !kind.equals("scenarios")) {
            spec.commandLine()
                    .getErr()
                    .println("kvm-sim: note: --torture and --scenarios affect only \"list scenarios\"");
        }
        if (linux != null && !kind.equals("scenarios")) {
            throw new BadInput("--linux", "goes only with \"list scenarios\"");
        }
        PrintWriter out = spec.commandLine().getOut();
        if (json) {
            out.print(ResultFiles.toJson(Map.of(kind, entries)));
        } else if (markdown) {
            out.print(ParameterPage.markdown());
        } else {
            printTable(entries.stream().map(Entry::columns).toList(), out);
        }
        return ExitStatus.PASSED;
    }

    private List<ScenarioEntry> scenarios() {
        if (linux == null) {
            return suites.trees(null).stream().flatMap(ListCommand::scenariosOf).toList();
        }
        BuildDisplay display = new BuildDisplay(spec.commandLine().getErr());
        try (KernelBuilder builder = KernelBuilder.open(LinuxTarget.request(linux, List.of(), false, 1, display))) {
            return suites.trees(builder.tree()).stream()
                    .flatMap(ListCommand::scenariosOf)
                    .toList();
        }
    }

    private static Stream<ScenarioEntry> scenariosOf(ScenarioTree tree) {
        List<String> byDefault = tree.hasDefaultList() ? Selection.expand(List.of(), tree) : List.of();
        return tree.names().stream()
                .map(name ->
                        new ScenarioEntry(name, tree.suite().id(), byDefault.contains(name), tree.description(name)));
    }

    private static void printTable(List<List<String>> rows, PrintWriter out) {
        int[] widths = new int[rows.isEmpty() ? 0 : rows.getFirst().size()];
        rows.forEach(row ->
                Arrays.setAll(widths, i -> Math.max(widths[i], row.get(i).length())));
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int i = 0; i < row.size(); i++) {
                line.append(row.get(i)).repeat(' ', widths[i] - row.get(i).length() + 2);
            }
            out.println(line.toString().stripTrailing());
        }
    }
}
