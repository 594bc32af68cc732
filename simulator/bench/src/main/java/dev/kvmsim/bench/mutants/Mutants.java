package dev.kvmsim.bench.mutants;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds the mutants of one file. It goes by the kernel's coding style, and does not parse C. */
final class Mutants {
    private static final Pattern NOT_CODE =
            Pattern.compile("/\\*.*?\\*/|//[^\n]*|\"(?:\\\\.|[^\"\\\\\n])*+\"", Pattern.DOTALL);
    private static final Pattern FUNCTION = Pattern.compile("^(?:[a-z_][\\w *]*?[ *])??(?!__sched|__init)(\\w+)\\(");
    private static final Pattern PRINTING_FUNCTION = Pattern.compile("print|show_|dump|announce|_sysrq|^sysrq");
    private static final Pattern PRINTING = Pattern.compile(
            "\\s*\\{?\\s*(?:pr_\\w+|printk\\w*|trace_\\w+|\\w*WARN\\w*|\\w*BUG_ON|ASSERT_\\w+|lockdep_assert\\w*|\\w*dump\\w*|show_\\w+)\\(");
    private static final Pattern PLAIN_LOCKING = Pattern.compile(
            "(?:(?:raw_)?spin_(?:un)?lock\\w*|mutex_(?:un)?lock|rcu_nocb_(?:bypass_)?(?:un)?lock\\w*|(?:un)?lock_wait_lock)\\(");
    private static final Pattern STATEMENT = Pattern.compile(
            "(?:(?:break|continue|return);|goto \\w+;|(?!(?:if|for|while|switch|do|else|return|case|default)\\b)(?:\\(void\\))?[*(+-]*\\w+(?:[(\\[.)+-]| [-+|&^*<>]*=))");
    private static final Pattern CONDITION = Pattern.compile("(?:\\} )?(?:else )?(?:if|while) \\(");
    private static final Pattern BARRIER = Pattern.compile("smp_[rw]?mb\\w*\\(\\)|smp_acquire__after_ctrl_dep\\(\\)");
    private static final Pattern ORDERED_ACCESS =
            Pattern.compile("\\b(?:smp_load_acquire|smp_store_release|smp_store_mb|rcu_assign_pointer)\\(");
    private static final Pattern ORDERED_ATOMIC = Pattern.compile(
            "\\b((?:atomic_(?:long_)?)?(?:try_)?(?:cmp)?xchg|atomic_(?:long_)?(?:fetch_(?:add|sub|or|and|andnot)|\\w{3}_return))(?:_acquire|_release)?(?=\\()|\\b(atomic_(?:long_)?cond_read|smp_cond_load)_acquire(?=\\()");

    private final String file;

    /** The text with its comments and strings blanked out, so that offsets still hold. */
    private final String code;

    private final String text;
    private final List<Mutant> found = new ArrayList<>();
    private String function = "";
    private int line;

    private Mutants(String file, String text) {
        this.file = file;
        this.text = text;
        code = NOT_CODE.matcher(text).replaceAll(match -> match.group().replaceAll("[^\n]", " "));
    }

    /** Those that start on one of {@code lines}, but for printing and plain calls to lock or unlock. */
    static List<Mutant> of(String file, String text, Set<Integer> lines) {
        Mutants mutants = new Mutants(file, text);
        int start = 0;
        for (String each : mutants.code.split("\n", -1)) {
            mutants.line++;
            Matcher function = FUNCTION.matcher(each);
            if (function.find()) {
                mutants.function = function.group(1);
            }
            if (each.startsWith("\t")
                    && !each.endsWith("\\")
                    && lines.contains(mutants.line)
                    && !PRINTING_FUNCTION.matcher(mutants.function).find()) {
                mutants.mutate(start + each.length() - each.stripLeading().length(), start + each.length());
            }
            start += each.length() + 1;
        }
        return mutants.found;
    }

    private void mutate(int from, int to) {
        if (at(PRINTING, from).isPresent() || at(PLAIN_LOCKING, from).isPresent()) {
            return;
        }
        at(CONDITION, from).ifPresent(match -> negate(match.end()));
        if (!weaken(from, to) || at(BARRIER, from).isEmpty()) {
            at(STATEMENT, from).filter(match -> startsStatement(from)).ifPresent(match -> delete(from));
        }
    }

    private Optional<Matcher> at(Pattern pattern, int offset) {
        return Optional.of(pattern.matcher(code).region(offset, code.length())).filter(Matcher::lookingAt);
    }

    private boolean startsStatement(int offset) {
        String before = code.substring(Math.max(0, offset - 4_096), offset)
                .replaceAll("(?m)^#.*$", "")
                .stripTrailing();
        return before.endsWith("else")
                || (!before.isEmpty() && ";{}):".indexOf(before.charAt(before.length() - 1)) >= 0);
    }

    /** The offset of the first of {@code ends} from {@code from} that is outside any brackets opened since. */
    private int next(String ends, int from) {
        int depth = 0;
        int offset = from;
        for (; offset < code.length() - 1 && (depth > 0 || ends.indexOf(code.charAt(offset)) < 0); offset++) {
            depth += code.charAt(offset) == '(' ? 1 : code.charAt(offset) == ')' ? -1 : 0;
        }
        return offset;
    }

    private void delete(int from) {
        int end = next(";{\n", from);
        // A macro that heads a loop has no semicolon.
        if (code.charAt(end) == '\n'
                && code.charAt(code.substring(0, end).stripTrailing().length() - 1) != ')') {
            end = next(";{", end);
        }
        if (code.charAt(end) == ';') {
            add(Mutant.Kind.DELETE, from, end + 1, ";");
        }
    }

    private void negate(int from) {
        int end = next(")", from);
        boolean onlyPrints = at(PRINTING, end + 1)
                .filter(print -> !print.group().contains("{")
                        || code.substring(next(";", print.end() - 1) + 1)
                                .stripLeading()
                                .startsWith("}"))
                .isPresent();
        if (!onlyPrints) {
            add(Mutant.Kind.NEGATE, from, end, "!(" + text.substring(from, end) + ")");
        }
    }

    private boolean weaken(int from, int to) {
        Matcher barrier = BARRIER.matcher(code).region(from, to);
        Matcher access = ORDERED_ACCESS.matcher(code).region(from, to);
        Matcher atomic = ORDERED_ATOMIC.matcher(code).region(from, to);
        if (barrier.find()) {
            add(Mutant.Kind.WEAKEN, barrier.start(), barrier.end(), "barrier()");
        } else if (access.find()) {
            int end = next(",)", access.end());
            String target = (access.group().matches("smp_(load_acquire|store_release).") ? "*(" : "(")
                    + text.substring(access.end(), end) + ")";
            add(
                    Mutant.Kind.WEAKEN,
                    access.start(),
                    end,
                    (access.group().contains("load") ? "READ_ONCE(" : "WRITE_ONCE(") + target);
        } else if (atomic.find()) {
            add(
                    Mutant.Kind.WEAKEN,
                    atomic.start(),
                    atomic.end(),
                    (atomic.group(1) != null ? atomic.group(1) : atomic.group(2)) + "_relaxed");
        } else {
            return false;
        }
        return true;
    }

    /** Every line stays where it is. */
    private void add(Mutant.Kind kind, int from, int to, String replacement) {
        long lost =
                text.substring(from, to).lines().count() - replacement.lines().count();
        found.add(new Mutant(file, line, function, kind, from, to, replacement + "\n".repeat((int) Math.max(0, lost))));
    }
}
