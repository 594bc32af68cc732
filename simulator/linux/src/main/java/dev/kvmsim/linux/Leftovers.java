package dev.kvmsim.linux;

import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.Leaks;
import dev.kvmsim.linux.stage.Stage;
import java.util.List;

/** The checks, after a test and when all is quiet, that the C has let go of all that it took. */
final class Leftovers {
    private Leftovers() {}

    static void check(Stage stage) {
        Entry references = stage.threads().find("sim_check_task_references");
        if (references != null) {
            stage.threads().call(references);
        }
        Leaks.in(stage.memory()).stream()
                .findFirst()
                .ifPresent(leak -> stage.kernel()
                        .console()
                        .warnAt("oracle: warning: memory was leaked", List.of("oracle: nothing points to " + leak)));
    }
}
