package dev.kvmsim.command;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.kvmsim.scenario.Installation;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;

/** What one command line printed, and its exit status. */
record Output(int status, String out, String err) {
    static Output kvmSim(String... args) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.execute(new PrintWriter(out), new PrintWriter(err), args);
        return new Output(status, out.toString(), err.toString());
    }

    /** The words that start kvm-sim in a JVM of its own. */
    static List<String> javaCommand() {
        return List.of(
                System.getProperty("java.home") + "/bin/java",
                "--add-exports=java.base/jdk.internal.vm=ALL-UNNAMED",
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-XX:TieredStopAtLevel=1",
                "-XX:-DontCompileHugeMethods",
                "-Dkvmsim.home=" + Installation.home(),
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName());
    }

    JsonNode json() throws IOException {
        return new ObjectMapper().readTree(out);
    }
}
