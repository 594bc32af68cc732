package dev.kvmsim.scenario;

import java.util.ArrayList;
import java.util.List;

/** Reads a kernel command line. */
final class BootArguments {
    private BootArguments() {}

    /** The arguments in order. One without a value has the empty one, and a dash in a name is an underscore. */
    static List<Assignment> parse(List<Line> lines) {
        List<Assignment> arguments = new ArrayList<>();
        for (Line line : lines) {
            for (String word : line.words()) {
                if (word.equals("--")) {
                    break; // The rest is for init.
                }
                int equals = word.indexOf('=');
                String name = equals < 0 ? word : word.substring(0, equals);
                if (!name.matches("[A-Za-z][\\w.-]*|[0-9]\\w*\\.[A-Za-z][\\w.-]*")) {
                    throw new BadInput(
                            line.origin(), "expected name=value, without spaces, not " + Spelling.quote(word));
                }
                if (name.startsWith("CONFIG_")) {
                    throw new BadInput(
                            line.origin(), name + " is a Kconfig option, not a boot argument: see --kconfig");
                }
                arguments.add(new Assignment(
                        name.replace('-', '_'), equals < 0 ? "" : word.substring(equals + 1), line.origin()));
            }
        }
        return arguments;
    }
}
