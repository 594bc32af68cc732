package dev.kvmsim.analysis;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The module that printed a line, from a tag such as {@code srcu-torture:} or {@code rcu-scale:}.
 */
record ModuleTag(String type, String suite) {
    private static final int MAX_TYPE_CHARS = 40;

    private record Tag(String text, String suite) {}

    private static final List<Tag> TAGS = List.of(
            new Tag("torture:", "rcu"),
            new Tag("-ref-scale:", "refscale"),
            new Tag("-scale:", "rcuscale"),
            new Tag("-perf:", "rcuscale"));

    static @Nullable ModuleTag of(String message) {
        for (Tag tag : TAGS) {
            int end = message.indexOf(tag.text);
            if (end >= 0) {
                String type = typeBefore(message, end);
                return new ModuleTag(type, tag.suite.equals("rcu") ? tortureSuite(type, message) : tag.suite);
            }
        }
        return null;
    }

    private static String typeBefore(String message, int tag) {
        int end = message.startsWith("-", tag - 1) ? tag - 1 : tag;
        int start = end;
        while (start > 0 && end - start < MAX_TYPE_CHARS && isNamePart(message.charAt(start - 1))) {
            start--;
        }
        return message.substring(start, end);
    }

    private static boolean isNamePart(char c) {
        return Character.isLetterOrDigit(c) || c == '_' || c == '-';
    }

    /** rcutorture, locktorture and scftorture have the same tag, so the type or the parameters must tell them apart. */
    private static String tortureSuite(String type, String message) {
        if (type.equals("scf")) {
            return "scf";
        }
        return (type.contains("lock") && !type.contains("rcu")) || message.contains("_stress=") ? "lock" : "rcu";
    }
}
