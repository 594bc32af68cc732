package dev.kvmsim.command;

import dev.kvmsim.run.Version;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes the tarball's man page and shell completion from the commands themselves. The build runs it. */
public final class Manual {
    private static final String HEAD = """
            .SH NAME
            kvm-sim \\- Linux's RCU and lock torture tests, on a simulated computer
            .SH SYNOPSIS
            .B kvm\\-sim
            .RI [ COMMAND "] [" OPTIONS ]
            .SH DESCRIPTION
            Tortures models of Linux's RCU flavours and locks, or with \\-\\-linux a tree's own C, in simulated time.
            The same version, options and seed give the same run. The default command is run.
            .SH COMMANDS
            """;
    private static final String TAIL = """
            .SH EXIT STATUS
            0 all passed; 1 bad usage or input; 2 a user's source did not compile; 3 a run failed;
            4 a fault of kvm\\-sim itself; 130 interrupted.
            .SH ENVIRONMENT
            .TP
            .B JAVA_HOME
            The JDK to use, if it is 21 or later.
            .TP
            .B KVM_SIM_JAVA_OPTS
            More options for the JVM.
            .SH SEE ALSO
            The manual in docs/, beside bin/.
            """;

    private Manual() {}

    /** Takes the directory that becomes share/. */
    public static void main(String[] args) throws IOException {
        Path share = Path.of(args[0]);
        Files.writeString(Files.createDirectories(share.resolve("man/man1")).resolve("kvm-sim.1"), manPage());
        Files.writeString(
                Files.createDirectories(share.resolve("bash-completion/completions"))
                        .resolve("kvm-sim"),
                completion());
    }

    static String completion() {
        CommandLine root = new CommandLine(new RunCommand());
        Main.commands().forEach((name, command) -> root.addSubcommand(name, command.get()));
        return AutoComplete.bash("kvm-sim", root);
    }

    static String manPage() {
        StringBuilder page = new StringBuilder(".TH KVM-SIM 1 \"\" \"kvm-sim " + Version.CURRENT + "\"\n" + HEAD);
        Main.commands().forEach((name, command) -> {
            CommandSpec spec = CommandSpec.forAnnotatedObject(command.get());
            String operands = spec.positionalParameters().stream()
                    .map(operand -> " " + operand.paramLabel())
                    .collect(Collectors.joining());
            page.append(".SS ")
                    .append(roff("kvm-sim " + name + operands))
                    .append(roff(spec.usageMessage().description()));
            for (ArgSpec argument : spec.args()) {
                if (!argument.hidden()) {
                    page.append(".TP\n\\fB")
                            .append(roff(synopsis(argument)).strip())
                            .append("\\fR\n")
                            .append(roff(argument.description()));
                }
            }
        });
        return page + TAIL;
    }

    private static String synopsis(ArgSpec argument) {
        if (argument instanceof OptionSpec option) {
            return String.join(", ", option.names()) + (option.arity().max() == 0 ? "" : " " + option.paramLabel());
        }
        return argument.paramLabel();
    }

    /** One line of text that roff takes for no request or escape. */
    private static String roff(String... text) {
        return "\\&"
                + String.join(" ", text)
                        .replace("%n", " ")
                        .replace("\\", "\\e")
                        .replace("-", "\\-")
                        .replace('\n', ' ') + "\n";
    }
}
