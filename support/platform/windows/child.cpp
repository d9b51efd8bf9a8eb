#include "support/platform/child.hpp"

#include <fmt/format.h>

#include <array>
#include <atomic>
#include <optional>

#include "support/platform/system.hpp"
#include "support/platform/windows/win32.hpp"
#include "support/text.hpp"

namespace runrecon::platform {
namespace {

Handle open_for_child(const std::wstring& path, DWORD access) {
  SECURITY_ATTRIBUTES inherited{sizeof(SECURITY_ATTRIBUTES), nullptr, TRUE};
  return owned(CreateFileW(path.c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE, &inherited,
                           OPEN_EXISTING, 0, nullptr),
               "cannot open a stream for a command");
}

/// Our end of a pipe. It has a name, since only such pipes can be waited for with a time limit.
class Pipe {
 public:
  explicit Pipe(DWORD direction) {
    static std::atomic<unsigned> created{0};
    name_ = wide(fmt::format(R"(\\.\pipe\runrecon-{}-{})", process_id(), ++created));
    pipe_ = owned(CreateNamedPipeW(name_.c_str(),
                                   direction | FILE_FLAG_OVERLAPPED | FILE_FLAG_FIRST_PIPE_INSTANCE,
                                   PIPE_REJECT_REMOTE_CLIENTS, 1, kSize, kSize, 0, nullptr),
                  "cannot open a pipe");
    transfer_.hEvent = event_.get();
  }
  ~Pipe() {
    DWORD count = 0;
    if (!busy_) return;
    CancelIoEx(pipe_.get(), &transfer_);
    GetOverlappedResult(pipe_.get(), &transfer_, &count, TRUE);
  }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;

  Handle other_end(DWORD access) const { return open_for_child(name_, access); }
  /// What is signalled when the transfer under way ends, or null.
  HANDLE awaited() const { return busy_ ? event_.get() : nullptr; }

  bool send(std::string_view& text) {
    finish();
    if (busy_ || text.empty()) return false;
    const auto count = static_cast<DWORD>(text.copy(buffer_.data(), kSize));
    text.remove_prefix(count);
    begin(WriteFile(pipe_.get(), buffer_.data(), count, nullptr, &transfer_));
    return true;
  }
  bool receive(std::string& text) {
    if (!busy_) begin(ReadFile(pipe_.get(), buffer_.data(), kSize, nullptr, &transfer_));
    const DWORD count = finish();
    text.append(buffer_.data(), count);
    return count > 0;
  }

 private:
  static constexpr DWORD kSize = 65536;

  void begin(BOOL done) { busy_ = done != 0 || GetLastError() == ERROR_IO_PENDING; }
  /// The bytes moved by a transfer that has now ended.
  DWORD finish() {
    DWORD count = 0;
    if (!busy_) return 0;
    const bool done = GetOverlappedResult(pipe_.get(), &transfer_, &count, FALSE) != 0;
    busy_ = !done && GetLastError() == ERROR_IO_INCOMPLETE;
    return done ? count : 0;
  }

  std::wstring name_;
  Handle pipe_;
  Handle event_ = owned(CreateEventW(nullptr, TRUE, FALSE, nullptr), "cannot open a pipe");
  OVERLAPPED transfer_{};
  std::array<char, kSize> buffer_{};
  bool busy_ = false;
};

/// Entries NAME=VALUE, each ended by a zero.
std::wstring environment_with(const Child::Environment& added) {
  std::wstring block;
  wchar_t* own = GetEnvironmentStringsW();
  for (std::wstring_view entry = own; !entry.empty(); entry = entry.data() + entry.size() + 1) {
    if (!added.contains(narrow(std::wstring(entry.substr(0, entry.find(L'='))))))
      block.append(entry).push_back(0);
  }
  FreeEnvironmentStringsW(own);
  for (const auto& [name, value] : added) block.append(wide(name + "=" + value)).push_back(0);
  return block;
}

/// A batch file's line is read by cmd.exe, which splits words at = too, expands %NAME% even between
/// quotes, and takes \" for the end of them.
std::string batch_line(const std::string& program, const std::vector<std::string>& command) {
  const bool has_operator = join(command).find_first_of("&|<>^") != std::string::npos;
  std::string line = in_quotes(program);
  for (size_t i = 1; i < command.size(); ++i) {
    const std::string& word = command[i];
    if (glob_match("*%*%*", word) ||
        word.find_first_of(has_operator ? "\"\r\n" : "\r\n") != word.npos) {
      throw CannotStart(fmt::format(
          "could not start '{}': Windows would change the argument {} on its way to a batch file",
          command[0], quote(word)));
    }
    line += " " + (word.find('=') != word.npos ? in_quotes(word) : shell_word(word));
  }
  std::wstring folder(MAX_PATH, 0);
  folder.resize(GetSystemDirectoryW(folder.data(), MAX_PATH));
  return in_quotes(narrow(folder) + "\\cmd.exe") + " /d /v:off /s /c \"" + line + '"';
}

std::string command_line(const std::vector<std::string>& command) {
  const std::string program = find_program(command.at(0));
  if (glob_match("*.bat", program) || glob_match("*.cmd", program))
    return batch_line(program, command);
  std::string line = in_quotes(program);
  for (size_t i = 1; i < command.size(); ++i) line += " " + shell_word(command[i]);
  return line;
}

/// Starts a command, suspended, with these standard streams and no other handle of ours. It has a
/// hidden console of its own, so Ctrl-C reaches only this program.
PROCESS_INFORMATION start(const std::vector<std::string>& command, const Child::Environment& added,
                          std::array<HANDLE, 3> streams) {
  const std::string line = command_line(command);
  SIZE_T size = 0;
  InitializeProcThreadAttributeList(nullptr, 1, 0, &size);
  std::vector<char> attributes(size);
  const STARTUPINFOW standard{.cb = sizeof(STARTUPINFOEXW),
                              .dwFlags = STARTF_USESTDHANDLES,
                              .hStdInput = streams[0],
                              .hStdOutput = streams[1],
                              .hStdError = streams[2]};
  STARTUPINFOEXW startup{standard,
                         reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(attributes.data())};
  InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &size);
  UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                            streams.data(), sizeof streams, nullptr, nullptr);
  constexpr DWORD kFlags = CREATE_SUSPENDED | CREATE_NO_WINDOW | CREATE_UNICODE_ENVIRONMENT |
                           EXTENDED_STARTUPINFO_PRESENT;
  PROCESS_INFORMATION started{};
  std::wstring words = wide(line);
  std::wstring variables = environment_with(added);
  const BOOL done = CreateProcessW(nullptr, words.data(), nullptr, nullptr, TRUE, kFlags,
                                   variables.data(), nullptr, &startup.StartupInfo, &started);
  const std::error_code error = last_error();
  DeleteProcThreadAttributeList(startup.lpAttributeList);
  if (done == 0)
    throw CannotStart(fmt::format("could not start '{}': {}", command[0], error.message()));
  return started;
}

}  // namespace

std::string find_program(const std::string& name) {
  std::string fault = name.find_first_of("/\\") != std::string::npos
                          ? "there is no such file"
                          : "it is not installed, or not on the PATH; give its full path";
  for (const char* extension : {"", ".exe", ".com", ".bat", ".cmd"}) {
    std::wstring found(32768, 0);
    found.resize(SearchPathW(nullptr, wide(name + extension).c_str(), nullptr,
                             static_cast<DWORD>(found.size()), found.data(), nullptr));
    if (found.empty() || std::filesystem::is_directory(found)) continue;
    for (const char* runnable : {"*.exe", "*.com", "*.bat", "*.cmd"}) {
      if (glob_match(runnable, narrow(found))) return narrow(found);
    }
    fault = "Windows cannot run a script by itself; put its program first, such as Rscript";
  }
  throw CannotStart(fmt::format("could not start '{}': {}", name, fault));
}

struct Child::State {
  std::optional<Pipe> input;
  Pipe output{PIPE_ACCESS_INBOUND};
  Pipe errors{PIPE_ACCESS_INBOUND};
  /// Holds the child and all that it starts. Windows ends them if this program is killed.
  Handle job = owned(CreateJobObjectW(nullptr, nullptr), "cannot start a command");
  Handle process;
};

Child::Child(const std::vector<std::string>& command, const Environment& added,
             const std::string& input_path)
    : state_(std::make_unique<State>()) {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
  SetInformationJobObject(state_->job.get(), JobObjectExtendedLimitInformation, &limits,
                          sizeof limits);
  const Handle input = input_path.empty()
                           ? state_->input.emplace(PIPE_ACCESS_OUTBOUND).other_end(GENERIC_READ)
                           : open_for_child(wide(input_path), GENERIC_READ);
  const Handle output = state_->output.other_end(GENERIC_WRITE | FILE_READ_ATTRIBUTES);
  const Handle errors = state_->errors.other_end(GENERIC_WRITE | FILE_READ_ATTRIBUTES);
  const auto started = start(command, added, {input.get(), output.get(), errors.get()});
  state_->process.reset(started.hProcess);
  AssignProcessToJobObject(state_->job.get(), started.hProcess);
  ResumeThread(Handle(started.hThread).get());
}

Child::~Child() { end(); }

bool Child::exchange(std::string_view& input, std::string& output, std::string& errors) {
  const auto move_bytes = [&] {
    const std::array moved{state_->input && state_->input->send(input),
                           state_->output.receive(output), state_->errors.receive(errors)};
    return moved[0] || moved[1] || moved[2];
  };
  if (move_bytes()) return true;
  std::vector<HANDLE> awaited{state_->input ? state_->input->awaited() : nullptr,
                              state_->output.awaited(), state_->errors.awaited(),
                              state_->process.get()};
  std::erase(awaited, nullptr);
  WaitForMultipleObjects(static_cast<DWORD>(awaited.size()), awaited.data(), FALSE, 10);
  return move_bytes();
}

void Child::close_input() { state_->input.reset(); }

bool Child::has_ended() { return WaitForSingleObject(state_->process.get(), 0) != WAIT_TIMEOUT; }

std::string Child::end() {
  TerminateJobObject(state_->job.get(), 1);
  if (!has_ended()) TerminateProcess(state_->process.get(), 1);
  WaitForSingleObject(state_->process.get(), 10'000);
  DWORD status = 1;
  GetExitCodeProcess(state_->process.get(), &status);
  constexpr DWORD kFirstException = 0xC0000000;
  if (status >= kFirstException) return fmt::format("crashed with code {:#x}", status);
  return status == 0 ? "" : fmt::format("ended with exit status {}", status);
}

}  // namespace runrecon::platform
