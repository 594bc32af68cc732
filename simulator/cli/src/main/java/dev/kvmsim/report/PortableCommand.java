package dev.kvmsim.report;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import org.apache.commons.lang3.StringUtils;

/** Rewrites kvm-sim's arguments for another host, so that a ticket tells nothing of this one's directories. */
final class PortableCommand {
    private static final Set<String> OF_THIS_HOST = Set.of("--results", "--datestamp");

    private PortableCommand() {}

    /** A tree becomes the current directory, and any other file goes by its bare name. */
    static List<String> of(List<String> arguments) {
        List<String> portable = new ArrayList<>();
        for (Iterator<String> words = arguments.iterator(); words.hasNext(); ) {
            String word = words.next();
            String flag = StringUtils.substringBefore(word, "=");
            if (!flag.matches("--(results|datestamp|linux|patch|glue|plugin|init|scenarios|machine)")) {
                // Such as the value of one of kvm.sh's flags that have no effect.
                portable.add(word.replaceAll("(?<=^|[\\s=])[~/]\\S*/", ""));
                continue;
            }
            String value =
                    word.contains("=") ? StringUtils.substringAfter(word, "=") : words.hasNext() ? words.next() : "";
            if (!OF_THIS_HOST.contains(flag)) {
                portable.add(flag);
                portable.add(
                        flag.equals("--linux") && !value.matches(".*\\.t(ar|gz|xz)(\\.\\w+)?") ? "." : nameOf(value));
            }
        }
        return portable;
    }

    static String nameOf(String path) {
        return StringUtils.substringAfterLast("/" + StringUtils.stripEnd(path, "/"), "/");
    }
}
