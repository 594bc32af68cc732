package dev.kvmsim.command;

import static dev.kvmsim.command.Output.kvmSim;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One command on one scenario of a real tree, and the directory of its first run. */
record LinuxCommand(Output output, Path run) {
    static LinuxCommand of(Path scratch, Path linux, String command, String scenario, String... more)
            throws IOException {
        Path results = Files.createTempDirectory(scratch, "results");
        List<String> arguments = new ArrayList<>(List.of(command, "--linux", linux.toString(), "--configs", scenario));
        arguments.addAll(List.of("--seed", "1", "--results", results.toString(), "--datestamp", "now", "--json"));
        arguments.addAll(List.of(more));
        return new LinuxCommand(
                kvmSim(arguments.toArray(String[]::new)), results.resolve("now").resolve(scenario));
    }

    String console() throws IOException {
        assertThat(run).as(output.err()).isDirectory();
        return Files.readString(run.resolve("console.log"));
    }

    /** The kinds of its failures, the most telling first. */
    List<String> failures() throws IOException {
        return output.json().at("/runs/0/failures").findValuesAsText("kind");
    }
}
