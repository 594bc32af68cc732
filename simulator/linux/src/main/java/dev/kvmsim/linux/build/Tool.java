package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** A program on the host. */
record Tool(Path path) {
    /** @param output standard output and standard error together */
    record Exit(int status, String output) {}

    /** Variables through which the user's own kernel builds would change ours. */
    private static final Pattern OF_OTHER_BUILDS = Pattern.compile(
            "KCONFIG_.*|KBUILD_.*|CONFIG_|CPATH|C_INCLUDE_PATH|CCC_OVERRIDE_OPTIONS|DEPENDENCIES_OUTPUT|BC_ENV_ARGS|POSIXLY_CORRECT");

    ProcessBuilder command(List<String> arguments) {
        List<String> command = new ArrayList<>(arguments);
        command.addFirst(path.toString());
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().keySet().removeIf(OF_OTHER_BUILDS.asMatchPredicate());
        builder.environment().put("LC_ALL", "C");
        return builder;
    }

    Exit run(Path directory, List<String> arguments) throws IOException {
        return run(command(arguments).directory(directory.toFile()), "");
    }

    /** Returns what it printed, or throws that as {@link BuildFailed}. */
    String check(Path directory, List<String> arguments, UnaryOperator<String> withHostPaths) throws IOException {
        return check(run(directory, arguments), withHostPaths);
    }

    String check(Exit exit, UnaryOperator<String> withHostPaths) {
        if (exit.status() != 0) {
            throw new BuildFailed(
                    exit.output().isBlank()
                            ? path + " ended with status " + exit.status() + ", and printed nothing"
                            : withHostPaths.apply(exit.output()));
        }
        return exit.output();
    }

    static Exit run(ProcessBuilder command, String input) throws IOException {
        Process process = command.redirectErrorStream(true).start();
        try (InputStream printed = process.getInputStream()) {
            try (OutputStream in = process.getOutputStream()) {
                in.write(input.getBytes(UTF_8));
            }
            String output = new String(printed.readAllBytes(), UTF_8);
            return new Exit(statusOf(process), output);
        } finally {
            process.destroyForcibly();
        }
    }

    static int statusOf(Process process) throws InterruptedIOException {
        try {
            return process.waitFor();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("the build was interrupted");
        }
    }
}
