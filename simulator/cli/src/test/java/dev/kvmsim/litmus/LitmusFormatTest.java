package dev.kvmsim.litmus;

import static dev.kvmsim.litmus.Tests.run;
import static dev.kvmsim.litmus.Tests.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.machine.strategy.SeededRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LitmusFormatTest {
    private static final String ODDITIES = """
            // A licence line.
            C odd+test.litmus
            "A generator's title"
            Cycle=Rfe PodRR
            (* Prose with READ_ONCE(*x) (* and a nested comment *) { *)
            { int a = 0x10; int *p = &a; q = p; atomic_t n = ATOMIC_INIT(-2); 0:r9 = a; int *0:r1; [b] = 3 }

            P0(int **p, volatile atomic_t *n) // C comment
            {
                unsigned long r0 = 1, r2; /* C comment */
                (* The other kind. *)
                r1 = (int *)READ_ONCE(*(int **)p);
                r2 = *r1 + atomic_read(n);
            }

            locations [0:r0; q; b;]
            filter (0:r0 != 0)
            forall (0:r1=a /\\ 0:r1=0:r9 /\\ (* why *) (~0:r2=13 \\/ false) /\\ not ([a]=0))
            """;

    @Test
    void readsTheWholeFormatAndPrintsAsLitmus7Does() {
        assertThat(Litmus7Format.lines(run(ODDITIES, 5)))
                .containsExactly(
                        "Test odd+test Required",
                        "Histogram (1 states)",
                        "5     :>0:r0=1; 0:r1=a; 0:r2=14; 0:r9=a; a=16; b=3; q=p;",
                        "Ok",
                        "",
                        "Witnesses",
                        "Positive: 5, Negative: 0",
                        "Condition forall (0:r1=a /\\ 0:r1=0:r9 /\\ (not (0:r2=13) \\/ not (true)) /\\ not (a=0))"
                                + " is validated",
                        "Observation odd+test Always 5 0");
    }

    @Test
    void aForbiddenStateThatShowsIsStarredAndNotValidated() {
        assertThat(Litmus7Format.lines(run(text("", "~exists (x=1)", "*x = 1;"), 3)))
                .contains("3     *>x=1;", "No", "Observation test Always 3 0");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
                    r = 1 + 2 * 3 - 8 / 2 % 3;                                    # 6  # 6
                    r = 1 << 3 | 1 ^ 3 & 2; *x += -~r;                            # 11 # 18
                    r = 0 && (*x = 1); r += 2 || (*x = 2);                        # 1  # 6
                    r = *x >= 6 ? !0 : 5; (*x)--;                                 # 1  # 5
                    for (int i = 0; ; i++) { if (i == 4) break; else if (i < 2) continue; r += i; } # 5 # 6
                    do ++r; while (0); while (r < 3) r++; return; *x = 0;         # 3  # 6
                    r = xchg_acquire(x, 2);                                       # 6  # 2
                    r = cmpxchg(x, 6, 1);                                         # 6  # 1
                    r = atomic_cmpxchg_relaxed(x, 5, 1);                          # 6  # 6
                    r = atomic_sub_return_release(2, x);                          # 4  # 4
                    r = atomic64_fetch_andnot(2, x);                              # 6  # 4
                    r = atomic_fetch_xor(3, x); atomic_or(8, x); atomic_dec(x);   # 6  # 12
                    r = atomic_sub_and_test(6, x) + atomic_add_negative(-1, x);   # 2  # -1
                    r = atomic_add_unless(x, 1, 6) + 2 * atomic_inc_not_zero(x);  # 2  # 7
                    r = spin_trylock(l); r += 2 * spin_trylock(l); r += 4 * spin_is_locked(l); # 5 # 6
                    smp_store_mb(*x, 1); r = smp_load_acquire(&*x + 0);           # 1  # 1
                    """)
    void computesAsCDoes(String code, long register, long variable) {
        assertThat(run(text("x=6;", "locations [0:r; x]", code), 20).states())
                .containsExactly(new LitmusResult.State("0:r=" + register + "; x=" + variable + ";", 20, true));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
                    kfree(x);                  # t:4: "kfree" is not a supported primitive
                    WRITE_ONCE(*x);            # t:4: WRITE_ONCE() takes 2 arguments, not 1
                    r = READ_ONCE(x);          # t:4: expected a shared variable, such as *x
                    r = 1                      # t:4: expected ";", but found "}"
                    r = x->next;               # t:4: arrays and structures are not supported
                    r = 09;                    # t:4: "09" is not a 64-bit number
                    break;                     # t:4: "break" is outside any loop
                    /* open                    # t:4: this comment is never closed
                    r = **p;                   # t:4: access through 0, which is not the address of a variable
                    r = 1 / *x;                # t:4: division by zero
                    while (1) ;                # t:4: this loop has not ended after 10000 passes
                    spin_lock(l); spin_lock(l); # t:4: deadlock: this call never returns
                    spin_unlock(l);            # t:4: spin_unlock() of a lock that is not held
                    rcu_read_lock();           # t:4: the process ends inside an RCU read-side section
                    rcu_read_unlock();         # t:4: rcu_read_unlock() outside any read-side section
                    rcu_read_lock(); synchronize_rcu(); # t:4: waits for a grace period inside an RCU read-side section
                    srcu_read_lock(s);         # t:4: this SRCU read-side section never ends
                    srcu_read_unlock(s, 0);    # t:4: this value is not from an open read-side section of this srcu_struct
                    """)
    void refusesWithTheLineAndTheCause(String code, String error) {
        assertThat(run(text("", "exists (1:r=0)", "", "int r; " + code), 3).error())
                .isEqualTo(error);
    }

    @Test
    void refusesOtherFormatsAbsentProcessesAndDeepNesting() {
        assertThat(run("X86 SB\n{}", 1).error()).startsWith("t:1: not a C litmus test");
        assertThat(run(text("", "exists (1:r=0)", ""), 1).error()).isEqualTo("t:4: there is no process P1");
        assertThat(run(text("", "", "r = " + "(".repeat(50_000)), 1).error()).contains("nested more than");
        assertThat(run(text("", "", "r = 1" + "+1".repeat(50_000)), 1).error()).contains("nested more than");
    }

    @Test
    void notesAMisspeltRegisterAndAFilterThatNothingPasses() {
        assertThat(run(text("", "filter (x=1) exists (0:typo=0)", ""), 3).notes())
                .containsExactly(
                        "t:4: 0:typo is used nowhere else, so it is always 0", "t: no iteration passed the filter");
    }

    @Test
    void iterationsThatDeadlockAreLeftOutAndNoted() {
        LitmusResult result =
                run(text("", "exists (x=0)", "spin_lock(l);", "spin_lock(l); spin_unlock(l); WRITE_ONCE(*x, 1);"), 60);
        assertThat(result.observed()).isFalse();
        assertThat(result.iterations()).isBetween(1L, 59L);
        assertThat(result.notes())
                .containsExactly("t:4: deadlock: this call never returns; " + (60 - result.iterations())
                        + " iterations did not finish and are not counted");
    }

    @Test
    void aDamagedFileRunsOrIsRefusedWithALine() {
        SeededRandom random = new SeededRandom(1);
        for (int i = 0; i < 1_000; i++) {
            int cut = random.below(ODDITIES.length());
            int resume = Math.min(ODDITIES.length(), cut + 1 + random.below(random.oneIn(4) ? 500 : 6));
            LitmusResult result = run(ODDITIES.substring(0, cut) + ODDITIES.substring(resume), 1);
            assertThat(result.iterations() == 1 || result.error().matches("t:\\d+: .+"))
                    .isTrue();
        }
    }
}
