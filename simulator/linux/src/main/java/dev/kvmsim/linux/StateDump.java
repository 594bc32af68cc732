package dev.kvmsim.linux;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.linux.memory.AddressMap;
import dev.kvmsim.linux.memory.StaticData;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.linux.symbols.DataType;
import dev.kvmsim.linux.symbols.Symbols;
import dev.kvmsim.linux.symbols.Variable;
import dev.kvmsim.machine.Word;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Prints the fields of RCU's own variables that are not zero, by the image's debug information. */
final class StateDump {
    private static final List<String> VARIABLES = List.of(
            "rcu_state",
            "rcu_data",
            "rcu_ctrlblk",
            "context_tracking",
            "srcu_ctl",
            "srcu_ctl_srcu_usage",
            "srcu_ctld",
            "rcu_tasks",
            "rcu_tasks_rude",
            "rcu_tasks_trace");

    /** What the checkers add, and the insides of the kernel's own objects. */
    private static final Pattern NOISE = Pattern.compile(
            "dep_map|lockdep_map|\\.(magic|owner_cpu|name|abbr|kname|func|function|prev|entry)\\b|\\+\\d+$|lock\\.(\\w+\\.)?owner");

    private static final int WIDTH = 116;

    private final Stage stage;
    private final Symbols symbols;
    private final Console console;

    StateDump(Stage stage) {
        this.stage = stage;
        symbols = stage.image().symbols();
        console = stage.kernel().console();
    }

    void print() {
        StaticData.Section perCpu = stage.image().statics().section("percpu");
        for (String name : VARIABLES) {
            symbols.variable(name).ifPresent(variable -> {
                if (!perCpu.contains(variable.address())) {
                    print(variable, name, variable.address());
                    return;
                }
                for (int cpu = 0; cpu < stage.kernel().presentCpus(); cpu++) {
                    int area = AddressMap.PER_CPU + cpu * AddressMap.PER_CPU_BYTES;
                    print(variable, name + "[" + cpu + "]", area + variable.address() - perCpu.start());
                }
            });
        }
    }

    private void print(Variable variable, String name, int address) {
        StringBuilder line = new StringBuilder(" " + name + ":");
        for (Map.Entry<String, String> field : fieldsOf(variable, address).entrySet()) {
            String text = " " + field.getKey() + "=" + field.getValue();
            if (line.length() + text.length() > WIDTH) {
                console.print(line.toString());
                line.setLength(0);
                line.append("  ");
            }
            line.append(text);
        }
        console.print(line.toString());
    }

    private Map<String, String> fieldsOf(Variable variable, int address) {
        Map<String, String> fields = new LinkedHashMap<>();
        DataType type = symbols.typeOf(variable).orElse(null);
        for (int offset = 0; type != null && offset < variable.size(); ) {
            DataType.Field field = type.fieldAt(offset, 1).orElse(new DataType.Field("+0", 0, 1, false));
            int at = address + offset;
            int bytes = Math.clamp(field.lead() + field.size(), 1, Integer.BYTES - at % Integer.BYTES);
            int mask = (Word.WHOLE >>> (Integer.SIZE - bytes * Byte.SIZE)) << (at % Integer.BYTES * Byte.SIZE);
            String value = stage.memory().show(at & -Integer.BYTES, mask);
            boolean emptyList = value.endsWith(field.path().replaceFirst("\\.next$", ""));
            if (!value.matches("0|NULL")
                    && !emptyList
                    && !NOISE.matcher(field.path()).find()) {
                fields.putIfAbsent(field.path(), value);
            }
            offset += bytes;
        }
        return fields;
    }
}
