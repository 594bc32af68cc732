package dev.kvmsim.bench;

import dev.kvmsim.bench.mutants.MutantTable;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import picocli.CommandLine;

/** Prints the tables of docs/performance.md, or with {@code bugs} or {@code mutants} those of docs/bugs.md. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        String first = arguments.length == 0 ? "" : arguments[0];
        if (first.equals("bugs")) {
            BugTable.print(System.out, List.of(arguments).subList(1, arguments.length));
        } else if (first.equals("mutants")) {
            execute(new MutantTable(), Arrays.copyOfRange(arguments, 1, arguments.length));
        } else {
            execute(new SpeedTables(), arguments);
        }
    }

    private static void execute(Object command, String[] arguments) {
        System.exit(new CommandLine(command)
                .setExecutionExceptionHandler((problem, line, parsed) -> {
                    line.getErr()
                            .println("benchmark: " + (problem.getMessage() == null ? problem : problem.getMessage()));
                    return 1;
                })
                .execute(arguments));
    }
}
