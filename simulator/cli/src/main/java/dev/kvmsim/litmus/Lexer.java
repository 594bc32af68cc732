package dev.kvmsim.litmus;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Cuts a test into tokens. The first is the test's name; comments, notes and prose are dropped. */
final class Lexer {
    private static final Pattern HEADER = Pattern.compile("C[ \\t]+(\\S+)(?:(?!\\(\\*|/\\*)[^\\n{])*+");
    private static final Pattern NOTE = Pattern.compile("\"[^\"]*\"|[A-Za-z][\\w-]*[ \\t]*=[^\\n]*");
    private static final Pattern PROSE =
            Pattern.compile("(?![{}])(?:(?!\\(\\*\\s|/\\*|\\{(?:\\h*+[}\\n]|[\\w\\h*:]++[=;]))[^\\n])++");
    private static final Pattern PROCESS =
            Pattern.compile("(?:void\\s+)?P\\d+\\s*\\((?:[^(){}]*\\*[^(){}]*|\\s*|void)\\)\\s*(?:\\{|/[/*]|\\(\\*)");
    private static final Pattern TOKEN =
            Pattern.compile("(?s)\\w+|/\\\\|\\\\/|->|=>|\\+\\+|--|&&|\\|\\||<<=?|>>=?|[-+*/%&|^<>=!]=|.");

    private final String text;
    private final List<Token> tokens = new ArrayList<>();
    private int at;
    private int line = 1;

    /** How many braces of a process are open. */
    private int codeDepth;

    private boolean inProcesses;

    private Lexer(String text) {
        this.text = text;
    }

    static List<Token> tokens(String text) {
        return new Lexer(text).read();
    }

    private List<Token> read() {
        skipBlanks();
        Matcher matcher = HEADER.matcher(text);
        if (!matches(matcher)) {
            throw new Refusal(line, "not a C litmus test: it should start with \"C\" and the test's name");
        }
        tokens.add(new Token(matcher.group(1), line));
        do {
            moveTo(matcher.end());
            skipBlanks();
        } while (matches(matcher.usePattern(NOTE))
                || (!matches(matcher.usePattern(PROCESS)) && matches(matcher.usePattern(PROSE))));
        matcher.usePattern(TOKEN);
        while (matches(matcher)) {
            String token = matcher.group();
            if (token.equals("{") && previous().equals("}") && !inProcesses) {
                skipPrelude();
                continue;
            }
            inProcesses |= token.matches("P\\d+")
                    && text.substring(matcher.end(), endOfLine()).stripLeading().startsWith("(");
            if (token.equals("{") && (codeDepth > 0 || previous().equals(")"))) {
                codeDepth++;
            } else if (token.equals("}") && codeDepth > 0) {
                codeDepth--;
            }
            tokens.add(new Token(token, line));
            moveTo(matcher.end());
            skipBlanks();
        }
        tokens.add(new Token("", tokens.getLast().line()));
        return tokens;
    }

    /** litmus7 takes a second block, of C to put before the processes. Our primitives stand in for what it includes. */
    private void skipPrelude() {
        int firstLine = line;
        do {
            if (at == text.length()) {
                throw new Refusal(firstLine, "this block is never closed");
            }
            codeDepth += text.charAt(at) == '{' ? 1 : text.charAt(at) == '}' ? -1 : 0;
            moveTo(at + 1);
            skipBlanks();
        } while (codeDepth > 0);
    }

    private boolean matches(Matcher matcher) {
        return matcher.region(at, text.length()).lookingAt();
    }

    private String previous() {
        return tokens.getLast().text();
    }

    private void skipBlanks() {
        while (at < text.length()) {
            if (Character.isWhitespace(text.charAt(at))) {
                moveTo(at + 1);
            } else if (text.startsWith("//", at)) {
                moveTo(endOfLine());
            } else if (text.startsWith("/*", at)) {
                int end = text.indexOf("*/", at + 2);
                if (end < 0) {
                    throw unclosedComment();
                }
                moveTo(end + 2);
            } else if (codeDepth == 0 ? text.startsWith("(*", at) : opensComment(at) && ";{}".contains(previous())) {
                skipNestedComment();
            } else {
                return;
            }
        }
    }

    /** In code and in prose, {@code (*x} is a dereference. */
    private boolean opensComment(int index) {
        return text.startsWith("(*", index)
                && index + 2 < text.length()
                && Character.isWhitespace(text.charAt(index + 2));
    }

    private void skipNestedComment() {
        int depth = 1;
        for (int index = at + 2; index < text.length(); index++) {
            if (opensComment(index)) {
                depth++;
            } else if (text.startsWith("*)", index) && --depth == 0) {
                moveTo(index + 2);
                return;
            }
        }
        throw unclosedComment();
    }

    private Refusal unclosedComment() {
        return new Refusal(line, "this comment is never closed");
    }

    private int endOfLine() {
        int end = text.indexOf('\n', at);
        return end < 0 ? text.length() : end;
    }

    private void moveTo(int index) {
        for (; at < index; at++) {
            line += text.charAt(at) == '\n' ? 1 : 0;
        }
    }
}
