#include "workbench/report/report.h"
#include "cli/command.h"

#include <string.h>

void command_report(Invocation *invocation) {
  const Arguments *arguments = &invocation->arguments;
  const char *path = arguments->operands.items[0];
  Session *session = new_session(invocation, invocation->arena);
  CheckOptions options = {
      .effort = (Depth)arguments->effort, .only = arguments->only, .explain = true};
  bool loaded =
      load_operand(session, path, (LoadOptions){0}) && session_set(session, arguments->set);
  const Review *review = loaded ? check_session(session, options) : NULL;
  if (review) {
    Text report = {.arena = session->arena};
    (arguments->latex ? report_latex : report_html)(&report, session, review, file_name(path));
    if (invocation->answer)
      json_object_set_new(invocation->answer, "report", json_text(text_string(&report)));
    else
      text_add(&invocation->out.text, text_string(&report));
  }
  report_session(invocation, session);
}
