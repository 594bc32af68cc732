package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.types.OpCode;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** C with a function for each of WebAssembly's integer instructions. They are in assembly, so none is optimised away. */
final class Instructions {
    /** As they are spelt in assembly. */
    static final List<String> ALL = Stream.of(OpCode.values())
            .map(opcode -> opcode.name().toLowerCase(Locale.ROOT))
            .filter(name -> name.matches("i(32|64)_.*") && !name.matches(".*(atomic|const|f32|f64).*"))
            .map(name -> name.replaceFirst("_", ".").replaceFirst("extend_(\\d)", "extend$1"))
            .toList();

    private static final String COMPARISON = ".*\\.(eqz?|ne|[lg][te]_.)";

    private Instructions() {}

    static String source() {
        return "typedef int i32; typedef long long i64;\n"
                + ALL.stream().map(Instructions::functions).collect(Collectors.joining());
    }

    private static String functions(String name) {
        String type = name.substring(0, 3);
        if (name.contains("load") || name.contains("store")) {
            return access(name, type);
        }
        String operand = name.contains("_i32") ? "i32" : name.contains("_i64") ? "i64" : type;
        boolean unary = name.matches(".*\\.(eqz|clz|ctz|popcnt|wrap.*|extend.*)");
        String operation = "local.get %1\\n" + (unary ? "" : "local.get %2\\n") + name;
        String operands = "\"r\"((%s)a), \"r\"((%1$s)b)".formatted(operand);
        if (!name.matches(COMPARISON)) {
            return function(name, type, assembly(operation + "\\nlocal.set %0", operands));
        }
        // A comparison that is branched on is translated with its branch.
        String branch = "block\\n" + operation + "\\nbr_if 0\\ni32.const 7\\nlocal.set %0\\nend_block";
        return function(name, "i32", assembly(operation + "\\nlocal.set %0", operands))
                + function(name + ".br_if", "i32", assembly(branch, operands));
    }

    /** At every alignment. The result also covers the bytes around. */
    private static String access(String name, String type) {
        String operation = name.contains("load")
                ? "local.get %1\\n" + name + " 3\\nlocal.set %0"
                : "local.get %1\\nlocal.get %2\\n" + name + " 3";
        return function(
                name,
                type,
                "static volatile i64 m[3]; m[0] = b; m[1] = ~b; m[2] = b * 77;"
                        + assembly(operation, "\"r\"((char *)m + (a & 7)), \"r\"((" + type + ")~a)")
                        + "r += (m[0] * 3 + m[1]) * 5 + m[2]; r += (m[0] * 7 + m[1]) >> 32;");
    }

    private static String assembly(String text, String operands) {
        return "__asm__ volatile(\"" + text + "\" : \"+r\"(r) : " + operands + " : \"memory\");";
    }

    private static String function(String name, String result, String body) {
        return "__attribute__((export_name(\"%s\"))) i64 %s(i64 a, i64 b) { %s r = 0; %s return r; }\n"
                .formatted(name, name.replace('.', '_'), result, body);
    }
}
