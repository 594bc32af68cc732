package dev.kvmsim.patch;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.codec.DecoderException;
import org.apache.commons.codec.net.BCodec;
import org.apache.commons.codec.net.QCodec;
import org.apache.commons.codec.net.QuotedPrintableCodec;

/**
 * One message of a patch file, with its transfer encoding undone. A bare diff is one with no subject.
 *
 * @param firstLine the number in the file of the body's first line
 */
record Mail(String subject, List<String> body, int firstLine) {
    private static final Pattern HEADER = Pattern.compile("([A-Za-z][\\w-]*):\\s*(.*)");
    private static final Pattern SEPARATOR = Pattern.compile("From \\S+ +\\w{3} \\w{3} .*\\d{4}\\s*");
    private static final Pattern ENCODED_WORD =
            Pattern.compile("(=\\?[\\w-]+\\?([BbQq])\\?[^? ]*\\?=)(?:\\s+(?==\\?))?");

    static List<Mail> split(List<String> lines) {
        List<Mail> mails = new ArrayList<>();
        int start = 0;
        for (int i = 0; i <= lines.size(); i++) {
            if (i == lines.size() || SEPARATOR.matcher(lines.get(i)).matches()) {
                mails.add(of(lines.subList(start, i), start + 1));
                start = i + 1;
            }
        }
        return mails;
    }

    private static Mail of(List<String> lines, int firstLine) {
        Map<String, String> headers = new HashMap<>();
        String name = "";
        int end = 0;
        for (; end < lines.size() && !lines.get(end).isBlank(); end++) {
            Matcher header = HEADER.matcher(lines.get(end));
            if (header.matches()) {
                name = header.group(1).toLowerCase(Locale.ROOT);
                headers.put(name, header.group(2).strip());
            } else if (!name.isEmpty() && Character.isWhitespace(lines.get(end).charAt(0))) {
                headers.put(name, headers.get(name) + " " + lines.get(end).strip());
            } else {
                break;
            }
        }
        String subject = ENCODED_WORD
                .matcher(headers.getOrDefault("subject", ""))
                .replaceAll(word -> Matcher.quoteReplacement(decodeWord(word.group(1), word.group(2))));
        List<String> body = lines.subList(end, lines.size());
        return new Mail(subject, decode(body, headers.getOrDefault("content-transfer-encoding", "")), firstLine + end);
    }

    private static String decodeWord(String word, String encoding) {
        try {
            return encoding.equalsIgnoreCase("B") ? new BCodec().decode(word) : new QCodec().decode(word);
        } catch (DecoderException e) {
            return word;
        }
    }

    /** A body that does not decode is taken as it is: whoever saved it may have decoded it already. */
    private static List<String> decode(List<String> body, String encoding) {
        try {
            if (encoding.equalsIgnoreCase("base64") && body.stream().noneMatch(line -> line.startsWith("@@ "))) {
                return new String(Base64.getMimeDecoder().decode(String.join("", body)), UTF_8)
                        .lines()
                        .toList();
            }
            if (encoding.equalsIgnoreCase("quoted-printable")) {
                List<String> decoded = new ArrayList<>();
                for (String line : String.join("\n", body)
                        .replaceAll("=[ \t]*\n", "")
                        .lines()
                        .toList()) {
                    decoded.add(new String(QuotedPrintableCodec.decodeQuotedPrintable(line.getBytes(UTF_8)), UTF_8));
                }
                return decoded;
            }
            return body;
        } catch (DecoderException | IllegalArgumentException e) {
            return body;
        }
    }
}
