package dev.kvmsim.linux;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.linux.memory.AddressMap;
import dev.kvmsim.linux.memory.StaticData;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.linux.symbols.DataType;
import dev.kvmsim.linux.symbols.Symbols;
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
            "srcu_ctld",
            "rcu_tasks",
            "rcu_tasks_rude",
            "rcu_tasks_trace");

    /** The pointers to the rest of a flavour's state, and whether that is per-CPU. */
    private static final Map<String, Boolean> PARTS = Map.of(".srcu_sup", false, ".sda", true, ".rtpcpu", true);

    /** What the checkers add, and the insides of the kernel's own objects. */
    private static final Pattern NOISE = Pattern.compile(
            "dep_map|lockdep_map|__padding|\\.(magic|owner_cpu|name|abbr|kname|func|function|prev|entry|data|timer\\.flags)\\b|\\+\\d+$|lock\\.(\\w+\\.)?owner");

    private static final int WIDTH = 116;

    private final Stage stage;
    private final Symbols symbols;
    private final Console console;
    private final StaticData.Section perCpu;

    StateDump(Stage stage) {
        this.stage = stage;
        symbols = stage.image().symbols();
        console = stage.kernel().console();
        perCpu = stage.image().statics().section("percpu");
    }

    void print() {
        for (String name : VARIABLES) {
            symbols.variable(name)
                    .ifPresent(variable -> symbols.typeOf(variable).ifPresent(type -> {
                        print(name, type, variable.address(), perCpu.contains(variable.address()));
                        printParts(name, type, variable.address());
                    }));
        }
    }

    private void printParts(String name, DataType type, int address) {
        for (DataType.Pointer pointer : type.pointers()) {
            String path = type.fieldAt(pointer.offset(), Integer.BYTES)
                    .map(DataType.Field::path)
                    .orElse("");
            int target = PARTS.containsKey(path) ? stage.memory().peek(address + pointer.offset()) : 0;
            if (target != 0) {
                // With one CPU there are no per-CPU areas.
                print(name + path, pointer.target(), target, PARTS.getOrDefault(path, false) && perCpu.end() > 0);
            }
        }
    }

    private void print(String name, DataType type, int address, boolean eachCpu) {
        if (!eachCpu) {
            printFields(name, fieldsOf(type, address));
        }
        for (int cpu = 0; eachCpu && cpu < stage.kernel().presentCpus(); cpu++) {
            int area = AddressMap.PER_CPU + cpu * AddressMap.PER_CPU_BYTES;
            printFields(name + "[" + cpu + "]", fieldsOf(type, area + address - perCpu.start()));
        }
    }

    private void printFields(String name, Map<String, String> fields) {
        StringBuilder line = new StringBuilder(" " + name + ":");
        for (Map.Entry<String, String> field : fields.entrySet()) {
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

    private Map<String, String> fieldsOf(DataType type, int address) {
        Map<String, String> fields = new LinkedHashMap<>();
        for (int offset = 0; offset < type.size(); ) {
            DataType.Field field = type.fieldAt(offset, 1).orElse(new DataType.Field("+0", 1));
            int at = address + offset;
            int bytes = Math.clamp((long) field.lead() + field.size(), 1, Integer.BYTES - at % Integer.BYTES);
            int mask = (Word.WHOLE >>> (Integer.SIZE - bytes * Byte.SIZE)) << (at % Integer.BYTES * Byte.SIZE);
            String value = stage.memory().show(at & -Integer.BYTES, mask);
            String list = field.path().replaceFirst("^\\.", "").replaceFirst("\\.(next|tails?(\\[\\d])?)$", "");
            boolean emptyList = value.endsWith(list) || value.endsWith(list + ".head");
            if (!value.matches("0|NULL")
                    && !emptyList
                    && !NOISE.matcher(field.path()).find()) {
                fields.putIfAbsent(field.path().replaceFirst("\\.counter$", ""), value);
            }
            offset += bytes;
        }
        return fields;
    }
}
