package dev.kvmsim.scenario;

import dev.kvmsim.boot.Parameters;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamType;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.stream.Collectors;

/** The reference page of options and parameters, made from their declarations. */
public final class ParameterPage {
    private static final String INTRODUCTION = """
            # Parameters

            Every Kconfig option and boot parameter that kvm-sim declares; `--linux` takes the tree's own too. Set them in a
            [scenario](scenarios.md), or with `--kconfig` and `--bootargs`.

            A time takes a unit: `ns`, `us`, `ms`, `j` (jiffies, of 1 ms), `s`, `m` or `h`. A bare number is in the unit
            shown. The defaults are those before the runner [adds its own arguments](scenarios.md#added-arguments).

            This page is generated: `bin/kvm-sim list params --markdown > docs/parameters.md`.
            """;

    private ParameterPage() {}

    public static String markdown() {
        StringBuilder page = new StringBuilder(INTRODUCTION);
        Parameters.all().stream()
                .collect(Collectors.groupingBy(
                        ParameterPage::section,
                        LinkedHashMap::new,
                        Collectors.mapping(ParameterPage::row, Collectors.joining())))
                .forEach((section, rows) -> page.append("\n## ")
                        .append(section)
                        .append("\n\n| name | default | values | effect |\n|---|---|---|---|\n")
                        .append(rows));
        return page.toString();
    }

    private static String section(Param<?> param) {
        int dot = param.name().indexOf('.');
        if (dot >= 0) {
            return param.name().substring(0, dot);
        }
        return param.isKconfig() ? "Kconfig options" : "Kernel";
    }

    private static String row(Param<?> param) {
        String values = param.type() instanceof ParamType.Time time
                ? time.min() + " to " + time.max() + " " + time.unit().name().toLowerCase(Locale.ROOT)
                : param.type().describe();
        return "| `" + param.name() + "` | "
                + (param.defaultText().isEmpty() ? "none" : "`" + param.defaultText() + "`") + " | " + escape(values)
                + " | " + escape(param.help()) + " |\n";
    }

    private static String escape(String text) {
        return text.replaceAll("[|*<]", "\\\\$0");
    }
}
