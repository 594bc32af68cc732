package dev.kvmsim.command;

import dev.kvmsim.linux.build.BuildFailed;
import dev.kvmsim.linux.build.BuildRefused;
import dev.kvmsim.plugin.CompileErrors;
import dev.kvmsim.run.Version;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Spelling;
import dev.kvmsim.text.Printable;
import dev.kvmsim.text.UnreadableText;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Picks the command, and turns whatever goes wrong into one line and an exit status. */
public final class Main {
    private static final String DEFAULT_COMMAND = "run";

    private Main() {}

    /** Only the chosen one is built: picocli takes tens of milliseconds over each. */
    static Map<String, Supplier<Object>> commands() {
        Map<String, Supplier<Object>> commands = new LinkedHashMap<>();
        commands.put(DEFAULT_COMMAND, RunCommand::new);
        commands.put("recheck", RecheckCommand::new);
        commands.put("litmus", LitmusCommand::new);
        commands.put("replay", ReplayCommand::new);
        commands.put("hunt", HuntCommand::new);
        commands.put("barriers", BarriersCommand::new);
        commands.put("sweep", SweepCommand::new);
        commands.put("merge", MergeCommand::new);
        commands.put("list", ListCommand::new);
        return commands;
    }

    public static void main(String[] args) {
        PrintWriter out = new PrintWriter(System.out, true, System.out.charset());
        System.setOut(System.err); // What a plugin prints must not get into the JSON.
        System.exit(execute(out, new PrintWriter(System.err, true, System.err.charset()), args));
    }

    /** Runs one command line, and returns its exit status. */
    static int execute(PrintWriter out, PrintWriter err, String... args) {
        try {
            return dispatch(List.of(args), out, err);
        } catch (RuntimeException | Error e) {
            return explain(e, err);
        } finally {
            out.flush();
            err.flush();
        }
    }

    private static int dispatch(List<String> args, PrintWriter out, PrintWriter err) {
        String first = args.isEmpty() ? "-" : args.getFirst();
        if (first.equals("--version") || first.equals("-V")) {
            out.println("kvm-sim " + Version.CURRENT);
            return ExitStatus.PASSED;
        }
        if (first.equals("--help") || first.equals("-h") || first.equals("help")) {
            printCommands(out);
            return dispatch(
                    List.of(args.size() > 1 && first.equals("help") ? args.get(1) : DEFAULT_COMMAND, "--help"),
                    out,
                    err);
        }
        boolean named = !first.startsWith("-");
        String name = named ? first : DEFAULT_COMMAND;
        Supplier<Object> command = commands().get(name);
        if (command == null) {
            throw new BadInput(
                    "usage",
                    name.matches("[A-Z0-9*][A-Z0-9*, -]*")
                            ? "scenarios go after --configs, as in --configs " + Spelling.quote(name)
                            : Spelling.unknown("command", name, commands().keySet()));
        }
        CommandLine line = new CommandLine(command.get());
        if (line.getCommandSpec().findOption("--help") == null) {
            line.getCommandSpec()
                    .addOption(OptionSpec.builder("-h", "--help")
                            .usageHelp(true)
                            .description("Show this help.")
                            .build());
        }
        int status = line.setCommandName("kvm-sim " + name)
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setPosixClusteredShortOptionsAllowed(false)
                .setOverwrittenOptionsAllowed(true)
                .setUsageHelpWidth(100)
                .setParameterExceptionHandler((e, given) -> explain(e, err))
                .setExecutionExceptionHandler((e, failed, parsed) -> explain(e, err))
                .execute(args.subList(named ? 1 : 0, args.size()).toArray(String[]::new));
        boolean bisects =
                args.contains(ExitStatus.BISECT) && line.getCommandSpec().findOption(ExitStatus.BISECT) != null;
        return bisects ? ExitStatus.forBisection(status) : status;
    }

    private static void printCommands(PrintWriter out) {
        out.println("Linux's RCU and lock torture tests, on a simulated computer.");
        out.println();
        out.println("Commands (each takes --help; the default is run; --version prints the version):");
        commands()
                .forEach((name, command) -> out.printf(
                        "  %-9s %s%n",
                        name,
                        String.join(
                                        " ",
                                        CommandSpec.forAnnotatedObject(command.get())
                                                .usageMessage()
                                                .description())
                                .lines()
                                .findFirst()
                                .orElse("")));
        out.println();
    }

    private static int explain(Throwable problem, PrintWriter err) {
        if (problem instanceof CompileErrors || problem instanceof BuildFailed) {
            Objects.toString(problem.getMessage()).lines().forEach(line -> err.println(Printable.of(line, 1_000)));
            return ExitStatus.BUILD_FAILED;
        }
        if (problem instanceof BadInput
                || problem instanceof BuildRefused
                || problem instanceof ParameterException
                || problem instanceof UnreadableText) {
            err.println("kvm-sim: " + Printable.of(messageOf(problem), 1_000));
            return ExitStatus.BAD_INPUT;
        }
        err.println("kvm-sim: a fault of kvm-sim " + Version.CURRENT + " itself; please report it with this trace:");
        problem.printStackTrace(err);
        return ExitStatus.INTERNAL_FAULT;
    }

    private static String messageOf(Throwable problem) {
        if (problem instanceof UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            String word = unmatched.getUnmatched().getFirst();
            List<String> flags = unmatched.getCommandLine().getCommandSpec().options().stream()
                    .flatMap(option -> Stream.of(option.names()))
                    .toList();
            return word.startsWith("-")
                    ? Spelling.unknown("option", word.replaceFirst("=.*", ""), flags)
                    : "unexpected argument " + Spelling.quote(word)
                            + (word.matches(".*\\.(patch|diff|mbox|mbx|eml)")
                                    ? "; give --patch before each file"
                                    : "; a value with spaces needs quotes");
        }
        return Objects.toString(problem.getMessage());
    }
}
