package dev.kvmsim.run;

import dev.kvmsim.linux.SourceCode;
import dev.kvmsim.linux.SourceCode.Line;
import dev.kvmsim.patch.ChangedLine;
import dev.kvmsim.run.results.PatchCoverage;
import dev.kvmsim.run.results.TreeSource;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** For each changed line, the lines of an image whose running shows that it ran. Most are their own witness. */
final class PatchWitnesses {
    private static final Pattern DEFINE = Pattern.compile("\\s*#\\s*define\\s+(\\w+)");
    private static final Pattern WORD = Pattern.compile("\\w+");

    /** Statements that do something, and seldom get an instruction of their own. */
    private static final Pattern BARE = Pattern.compile("\\s+(barrier\\(\\)|break|continue|return\\b.*|goto .*)?;.*");

    private final SourceCode code;
    private final TreeSource source;
    private final Set<Line> compiled;
    private final Map<String, List<String>> texts = new HashMap<>();
    private final Map<String, Set<Line>> witnesses = new LinkedHashMap<>();

    PatchWitnesses(SourceCode code, TreeSource source) {
        this.code = code;
        this.source = source;
        compiled = source.changes().isEmpty() ? Set.of() : code.lines();
        source.changes().forEach(change -> witnesses.put(change.place(), witnessesOf(change)));
    }

    PatchCoverage coverage(BitSet blocks) {
        Set<Line> reached = witnesses.isEmpty() ? Set.of() : code.linesOf(blocks);
        List<String> ran = new ArrayList<>();
        List<String> neverRan = new ArrayList<>();
        List<String> withoutCode = new ArrayList<>();
        witnesses.forEach((place, lines) ->
                (lines.isEmpty() ? withoutCode : Collections.disjoint(reached, lines) ? neverRan : ran).add(place));
        return new PatchCoverage(ran, neverRan, withoutCode, source.notCompiled());
    }

    private String text(String file, int number) {
        List<String> lines = texts.computeIfAbsent(file, source::linesOf);
        return number < 1 || number > lines.size() ? "" : lines.get(number - 1);
    }

    private Set<Line> witnessesOf(ChangedLine change) {
        Line own = new Line(change.file(), change.line());
        if (!change.removal() && compiled.contains(own)) {
            return Set.of(own);
        }
        Optional<String> macro = macroAround(own);
        if (macro.isPresent()) {
            return usesOf(macro.get());
        }
        return change.removal() || BARE.matcher(change.text()).matches() ? neighbours(change) : restOfStatement(own);
    }

    private Optional<String> macroAround(Line line) {
        int first = line.number();
        while (text(line.file(), first - 1).stripTrailing().endsWith("\\")) {
            first--;
        }
        Matcher define = DEFINE.matcher(text(line.file(), first));
        return define.lookingAt() ? Optional.of(define.group(1)) : Optional.empty();
    }

    /** The lines that name a macro, or another that is made of it. */
    private Set<Line> usesOf(String macro) {
        Set<String> names = new HashSet<>(Set.of(macro));
        List<String> definitions = source.files().values().stream()
                .flatMap(text -> text.replace("\\\n", " ").lines())
                .filter(line -> DEFINE.matcher(line).lookingAt())
                .toList();
        for (int known = 0; known < names.size(); ) {
            known = names.size();
            for (String definition : definitions) {
                Matcher define = DEFINE.matcher(definition);
                if (define.lookingAt() && mentions(definition, names)) {
                    names.add(define.group(1));
                }
            }
        }
        return compiled.stream()
                .filter(line -> mentions(text(line.file(), line.number()), names))
                .collect(Collectors.toSet());
    }

    private static boolean mentions(String text, Set<String> names) {
        return WORD.matcher(text).results().anyMatch(word -> names.contains(word.group()));
    }

    /** The nearest statements of the same block. The line that opens it would not do, as that runs either way. */
    private Set<Line> neighbours(ChangedLine change) {
        int depth = indentOf(change.text());
        Set<Line> found = new HashSet<>();

        for (int step : List.of(1, -1)) {
            int number = step < 0 ? change.line() - 1 : change.removal() ? change.line() : change.line() + 1;
            for (;
                    depth > 0
                            && number >= 1
                            && number
                                    <= texts.getOrDefault(change.file(), List.of())
                                            .size();
                    number += step) {
                String text = text(change.file(), number);
                Line line = new Line(change.file(), number);
                if (indentOf(text) < depth && !text.matches("\\s*|#.*|\\w+:.*")) {

                    break;
                }
                if (indentOf(text) == depth && compiled.contains(line)) {
                    found.add(line);
                    break;
                }
            }
        }
        return found;
    }

    private static int indentOf(String text) {
        return text.length() - text.stripLeading().length();
    }

    /** A statement of several lines may have all of its code on any one of them. */
    private Set<Line> restOfStatement(Line own) {
        Set<Line> found = new HashSet<>();
        for (int number = own.number() - 1; goesOn(own.file(), number); number--) {
            found.add(new Line(own.file(), number));
        }
        for (int number = own.number(); goesOn(own.file(), number); number++) {
            found.add(new Line(own.file(), number + 1));
        }
        found.retainAll(compiled);
        return found;
    }

    private boolean goesOn(String file, int number) {
        return text(file, number).matches("\\t.*[,(|&+=?-]\\s*");
    }
}
