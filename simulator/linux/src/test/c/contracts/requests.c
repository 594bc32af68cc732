/* What only the stage can do or see. A task of its own serves each request: see Requests.java, which has this order. */
enum request { TAKE_DOWN, BRING_UP, RUN_IN_USER_MODE, COUNT_TICKS, SHRINK, SET_PARAMETER, COUNT_LINES, TAKE_REPORT };

static DECLARE_COMPLETION(asked);
static DECLARE_COMPLETION(answered);
static u64 question;
static int answer;

u64 SIM_ENTRY(await_request)(void)
{
	wait_for_completion(&asked);
	return question;
}

void SIM_ENTRY(answer_request)(int result)
{
	answer = result;
	complete(&answered);
}

static void begin_request(enum request request, unsigned long argument)
{
	question = (u64)request << 32 | argument;
	complete(&asked);
}

static int end_request(void)
{
	wait_for_completion(&answered);
	return answer;
}

static int ask(enum request request, unsigned long argument)
{
	begin_request(request, argument);
	return end_request();
}

/* How many of the console's lines match a regular expression. */
static int printed(const char *pattern)
{
	return ask(COUNT_LINES, (unsigned long)pattern);
}

/* Whether a line matches and the run has been failed for it. That failure is then forgiven. */
static bool reported(const char *pattern)
{
	return ask(TAKE_REPORT, (unsigned long)pattern);
}

static int ticks_during(int cpu, int millis)
{
	int before = ask(COUNT_TICKS, cpu);

	msleep(millis);
	return ask(COUNT_TICKS, cpu) - before;
}
