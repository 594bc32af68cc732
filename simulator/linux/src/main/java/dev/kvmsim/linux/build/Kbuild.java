package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads as much of a kbuild Makefile as says which files are built in: assignments, and conditions around them. */
final class Kbuild {
    private static final Pattern VARIABLE = Pattern.compile("\\$[({](\\w+)[)}]");
    private static final Pattern ASSIGNMENT = Pattern.compile("([\\w.-]+)\\s*([+:]?)=\\s*(.*)");
    private static final Pattern DEFINED = Pattern.compile("if(n?)def\\s+(\\S+)");
    private static final Pattern EQUAL = Pattern.compile("if(n?)eq\\s*\\((.*),\\s*(.*)\\)");

    private final Map<String, String> variables;
    /** For each open condition, whether its lines count. */
    private final Deque<Boolean> active = new ArrayDeque<>();
    /** For each open condition, whether one of its branches has been taken. */
    private final Deque<Boolean> taken = new ArrayDeque<>();

    private Kbuild(String makefile, KernelConfig config) {
        variables = new HashMap<>(config.values());
        makefile.replaceAll("\\\\\\R", " ")
                .lines()
                .forEach(line -> read(expand(line.replaceFirst("#.*", "")).strip()));
    }

    /** The C files of {@code obj-y}, with the parts of composite objects and those of subdirectories. */
    static List<Source> sources(Layout layout, String directory, KernelConfig config) throws IOException {
        Kbuild makefile = new Kbuild(Files.readString(layout.locate(directory + "/Makefile"), ISO_8859_1), config);
        List<Source> sources = new ArrayList<>();
        for (String object : makefile.words("obj-y")) {
            if (object.matches("\\w[\\w-]*/")) {
                sources.addAll(sources(layout, directory + "/" + object.replace("/", ""), config));
            } else if (object.endsWith(".o")) {
                String name = object.replaceFirst("\\.o$", "");
                List<String> parts = makefile.words(name + "-objs", name + "-y");
                for (String part : parts.isEmpty() ? List.of(object) : parts) {
                    String file = directory + "/" + part.replaceFirst("\\.o$", ".c");
                    sources.add(new Source(file, Source.stem(object), Source.Owner.LINUX));
                }
            }
        }
        return sources;
    }

    private void read(String line) {
        Matcher assignment = ASSIGNMENT.matcher(line);
        if (line.matches("ifn?(def|eq)\\b.*")) {
            active.push(holds(line));
            taken.push(holds(line));
        } else if (line.matches("else\\b.*") && !active.isEmpty()) {
            String condition = line.substring("else".length()).strip();
            boolean done = taken.pop();
            active.pop();
            active.push(!done && (condition.isEmpty() || holds(condition)));
            taken.push(done || active.getFirst());
        } else if (line.equals("endif") && !active.isEmpty()) {
            active.pop();
            taken.pop();
        } else if (assignment.matches() && !active.contains(false)) {
            String before = assignment.group(2).equals("+") ? valueOf(assignment.group(1)) : "";
            variables.put(assignment.group(1), (before + " " + assignment.group(3)).strip());
        }
    }

    private boolean holds(String condition) {
        Matcher defined = DEFINED.matcher(condition);
        if (defined.matches()) {
            return valueOf(defined.group(2)).isEmpty() != defined.group(1).isEmpty();
        }
        Matcher equal = EQUAL.matcher(condition);
        return equal.matches()
                && equal.group(2).strip().equals(equal.group(3).strip())
                        == equal.group(1).isEmpty();
    }

    private String expand(String text) {
        return VARIABLE.matcher(text).replaceAll(name -> Matcher.quoteReplacement(valueOf(name.group(1))));
    }

    private String valueOf(String name) {
        return variables.getOrDefault(name, "");
    }

    private List<String> words(String... names) {
        return Stream.of(names)
                .flatMap(name -> Pattern.compile("\\s+").splitAsStream(valueOf(name)))
                .filter(word -> !word.isEmpty())
                .toList();
    }
}
