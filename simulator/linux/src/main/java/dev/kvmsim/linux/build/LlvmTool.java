package dev.kvmsim.linux.build;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * clang or wasm-ld.
 *
 * @param version the first line that {@code --version} prints
 */
record LlvmTool(Tool tool, int major, String version) {
    private static final Pattern VERSION = Pattern.compile("(?m)^.*?\\b(?:clang version|LLD) ([0-9]{1,3})\\..*");

    /** Nothing, if it does not run or is some other program. */
    static Optional<LlvmTool> of(Tool tool) {
        try {
            Matcher line = VERSION.matcher(
                    Tool.run(tool.command(List.of("--version")), "").output());
            return line.find()
                    ? Optional.of(new LlvmTool(
                            tool, Integer.parseInt(line.group(1)), line.group().strip()))
                    : Optional.empty();
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
