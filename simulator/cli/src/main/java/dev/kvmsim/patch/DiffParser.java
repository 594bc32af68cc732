package dev.kvmsim.patch;

import dev.kvmsim.patch.FileDiff.Hunk;
import dev.kvmsim.scenario.BadInput;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds the unified diffs in one mail, and passes over all other text. */
final class DiffParser {
    private static final Pattern HUNK =
            Pattern.compile("@@ -(\\d{1,8})(?:,(\\d{1,8}))? \\+\\d{1,8}(?:,(\\d{1,8}))? @@");
    private static final Pattern GIT = Pattern.compile("diff --git (\\S+) (\\S+)\\s*");
    private static final Pattern GIT_DETAIL =
            Pattern.compile("((old|new|deleted|new file|deleted file) mode|(dis)?similarity|index|rename|copy) .*");

    private static final int MOST_LOST_LINES = 2;

    private final Path file;
    private final List<String> lines;
    private final int firstLine;
    private int next;

    DiffParser(Path file, Mail mail) {
        this.file = file;
        lines = unindented(mail.body());
        firstLine = mail.firstLine();
    }

    /** A diff that was pasted from a page may be indented as a whole. */
    private static List<String> unindented(List<String> lines) {
        String indent = lines.stream()
                .filter(line -> HUNK.matcher(line.stripLeading()).lookingAt())
                .map(line -> line.substring(0, line.indexOf('@')))
                .min(Comparator.comparingInt(String::length))
                .orElse("");
        return lines.stream()
                .map(line -> line.startsWith(indent) ? line.substring(indent.length()) : line)
                .toList();
    }

    List<FileDiff> parse() {
        List<FileDiff> diffs = new ArrayList<>();
        while (next < lines.size()) {
            Matcher git = GIT.matcher(line(next));
            if (git.matches()) {
                diffs.add(gitDiff(git.group(1), git.group(2)));
            } else if (startsNames()) {
                diffs.add(namedDiff(false, false));
            } else if (HUNK.matcher(line(next)).lookingAt()) {
                throw new BadInput(
                        place(),
                        "this hunk follows no file names, or the hunk before it is longer than its header says");
            } else {
                next++;
            }
        }
        return diffs;
    }

    private String line(int index) {
        return index < lines.size() ? lines.get(index) : "";
    }

    private String place() {
        return file + ":" + (firstLine + next);
    }

    private boolean startsNames() {
        return line(next).startsWith("--- ") && line(next + 1).startsWith("+++ ");
    }

    /** One that only renames a file, changes its mode or is binary has no names and no hunks of its own. */
    private FileDiff gitDiff(String from, String to) {
        String place = place();
        String details = "";
        while (GIT_DETAIL.matcher(line(++next)).matches()) {
            details += "\n" + line(next);
        }
        boolean renames = details.contains("\nrename from");
        boolean copies = details.contains("\ncopy from");
        if (startsNames()) {
            return namedDiff(renames, copies);
        }
        return new FileDiff(
                details.contains("\nnew file") ? FileDiff.NONE : from,
                details.contains("\ndeleted file") ? FileDiff.NONE : to,
                renames,
                copies,
                List.of(),
                place);
    }

    private FileDiff namedDiff(boolean renames, boolean copies) {
        String place = place();
        String from = nameIn(line(next++));
        String to = nameIn(line(next++));
        List<Hunk> hunks = new ArrayList<>();
        for (Matcher header = HUNK.matcher(line(next)); header.lookingAt(); header = HUNK.matcher(line(next))) {
            hunks.add(hunk(header));
        }
        if (hunks.isEmpty()) {
            throw new BadInput(place(), "expected a hunk, which starts like @@ -10,7 +10,8 @@");
        }
        return new FileDiff(from, to, renames, copies, hunks, place);
    }

    private static String nameIn(String line) {
        return line.substring("--- ".length()).strip().replaceFirst("(\\t| +\\d{4}-\\d\\d-).*", "");
    }

    /** Editors and mailers strip the space of an empty line, and empty lines from the end of the file. */
    private Hunk hunk(Matcher header) {
        String place = place();
        int old = header.group(2) == null ? 1 : Integer.parseInt(header.group(2));
        int fresh = header.group(3) == null ? 1 : Integer.parseInt(header.group(3));
        List<String> body = new ArrayList<>();
        for (next++; old > 0 || fresh > 0 || line(next).startsWith("\\"); next++) {
            String line = line(next).isEmpty() || line(next).startsWith("\t") ? " " + line(next) : line(next);
            char sign = line.charAt(0);
            old -= sign == ' ' || sign == '-' ? 1 : 0;
            fresh -= sign == ' ' || sign == '+' ? 1 : 0;
            if (" -+\\".indexOf(sign) < 0 || old < 0 || fresh < 0 || next > lines.size() + MOST_LOST_LINES) {
                throw new BadInput(
                        place,
                        "hunk " + header.group() + " is cut short or has a wrapped line, at line "
                                + (firstLine + Math.min(next, lines.size() - 1)));
            }
            if (sign != '\\') {
                body.add(line);
            }
        }
        if (line(next).matches("[-+].*") && !startsNames() && !line(next).matches("--+ ?")) {
            throw new BadInput(place(), "hunk " + header.group() + " is longer than its header says");
        }
        return new Hunk(header.group(), Integer.parseInt(header.group(1)), body, place);
    }
}
