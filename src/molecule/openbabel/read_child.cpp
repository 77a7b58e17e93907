// The child's side of read_process.h: reads each text, and checks what Open Babel makes of it.
#include "molecule/openbabel/openbabel.hpp"

extern "C" {
#include "molecule/openbabel/read_process.h"
}

#include <algorithm>
#include <dlfcn.h>
#include <glob.h>
#include <openbabel/atom.h>
#include <openbabel/bond.h>
#include <openbabel/obconversion.h>
#include <openbabel/oberror.h>
#include <openbabel/obiter.h>
#include <sstream>
#include <stdexcept>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

using namespace OpenBabel;

namespace
{

void send_reply(int socket, csia_status status, const std::string &body)
{
    reply_frame frame{status, static_cast<uint32_t>(body.size())};
    std::string bytes = std::string(reinterpret_cast<char *>(&frame), sizeof frame) + body;
    if (send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL) !=
        static_cast<ssize_t>(bytes.size()))
        _exit(0);
}

bool receive(int socket, void *bytes, size_t size)
{
    return !size || recv(socket, bytes, size, MSG_WAITALL) == static_cast<ssize_t>(size);
}

// Open Babel looks for data files in the working directory first, which here is free to change.
void load_everything()
{
    if (chdir(shim::folder_of(shim::Files::data).c_str()) != 0 && chdir("/") != 0)
        _exit(1);
    glob_t found{};
    glob((shim::folder_of(shim::Files::plugins) + "/*" MODULE_EXTENSION).c_str(), 0, nullptr,
         &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        dlopen(found.gl_pathv[i], RTLD_LAZY | RTLD_GLOBAL);
    globfree(&found);
    obErrorLog.StartLogging();
    obErrorLog.SetMaxLogEntries(0);
}

// The first message of this level that holds `part`, on one line and without its heading.
std::string logged(obMessageLevel level, const char *part = "")
{
    for (const std::string &entry : obErrorLog.GetMessagesOfLevel(level)) {
        if (entry.find(part) == std::string::npos)
            continue;
        std::istringstream words(entry.substr(entry.find('\n', entry.find("***")) + 1));
        std::string line = "Open Babel:";
        for (std::string word; line.size() < 160 && words >> word;)
            line += " " + word;
        std::replace_if(
            line.begin(), line.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
        return line;
    }
    return "";
}

// An OH or SH beside C=N, or a ring's NH beside an imine outside the ring.
bool gives_hydrogen(OBAtom &donor, OBBond &imine)
{
    if (donor.GetImplicitHCount() != 1 || donor.GetFormalCharge())
        return false;
    if (donor.GetAtomicNum() == 7)
        return donor.IsInRing() && !imine.IsInRing();
    return donor.GetAtomicNum() == 8 || donor.GetAtomicNum() == 16;
}

// An InChI does not say where its mobile hydrogens are, and its library favours imidic acids and
// imines over amides and amino groups.
void prefer_usual_tautomer(OBMol &mol)
{
    FOR_BONDS_OF_MOL (bond, mol) {
        OBAtom *carbon = bond->GetBeginAtom(), *nitrogen = bond->GetEndAtom();
        if (carbon->GetAtomicNum() == 7)
            std::swap(carbon, nitrogen);
        if (bond->GetBondOrder() != 2 || carbon->GetAtomicNum() != 6 ||
            nitrogen->GetAtomicNum() != 7 || nitrogen->GetFormalCharge())
            continue;
        FOR_NBORS_OF_ATOM (other, carbon) {
            if (&*other == nitrogen || !gives_hydrogen(*other, *bond))
                continue;
            bond->SetBondOrder(1);
            mol.GetBond(carbon, &*other)->SetBondOrder(2);
            other->SetImplicitHCount(0);
            nitrogen->SetImplicitHCount(nitrogen->GetImplicitHCount() + 1);
            break;
        }
    }
}

// Up to the layers of charge, stereo and isotopes.
std::string main_layers(const std::string &inchi)
{
    size_t start = std::min(inchi.find('/'), inchi.size()), end = inchi.find('/', start + 1);
    while (end != std::string::npos && (inchi[end + 1] == 'c' || inchi[end + 1] == 'h'))
        end = inchi.find('/', end + 1);
    return inchi.substr(start, end - start);
}

// The structure must give the InChI back. Returns a warning, or "".
std::string check_inchi(OBMol mol, const std::string &inchi)
{
    OBConversion conversion;
    conversion.SetOutFormat("inchi");
    std::string again = conversion.WriteString(&mol, true);
    if (inchi.find("/r") == std::string::npos && main_layers(again) != main_layers(inchi))
        throw std::runtime_error("the InChI is damaged, or no structure was found that has it");
    if (inchi.rfind("InChI=1S/", 0) == 0 && again != inchi)
        return "the structure that was found differs from the InChI in charges, isotopes or stereo";
    return "";
}

std::string checked_reply(OBMol &mol, const std::string &id, const std::string &text)
{
    // Where Open Babel guessed the bonds, they are guessed afresh, and its doubts do not count.
    bool guessed = !logged(obAuditMsg, "ConnectTheDots").empty() ||
                   !logged(obAuditMsg, "PerceiveBondOrders").empty() ||
                   (!mol.NumBonds() && mol.GetDimension() == 3 && mol.Has2D());
    std::string fault = logged(obError), warning = logged(obWarning);
    if (!logged(obWarning, "kekulize").empty()) {
        warning = "";
        fault = guessed ? fault : "its aromatic bonds cannot be kekulized";
    }
    if (mol.IsReaction())
        fault = "it is a reaction";
    if (!fault.empty())
        throw std::runtime_error(fault);
    if (id == "inchi") {
        warning = check_inchi(mol, text);
        // One shift can open the way for another.
        for (int pass = 0; pass < 3 && text.find("/f") == std::string::npos; pass++)
            prefer_usual_tautomer(mol);
    }
    return shim::to_reply(mol, guessed, id == "inchi" || id == "cml", warning);
}

void read_text(int socket, const read_request &request, const std::string &text)
{
    OBConversion conversion;
    OBFormat *format = OBConversion::FindFormat(request.id);
    if (format && !(format->Flags() & NOTREADABLE) &&
        (format->GetType() != typeid(OBMol *) || request.id == std::string("fs"))) {
        send_reply(socket, CSIA_ERR_ARGUMENT, "Open Babel reads no molecules from it");
        return;
    }
    if (!format || (format->Flags() & NOTREADABLE) || !conversion.SetInFormat(format)) {
        send_reply(socket, CSIA_ERR_ARGUMENT,
                   format ? "Open Babel writes it, but cannot read it"
                          : "Open Babel does not know it");
        return;
    }
    if (text.empty())
        return;
    std::istringstream in(text);
    conversion.SetInStream(&in, false);
    // A failed read may be the end, and reading on after one can invent records.
    const bool reads_ahead = request.id == std::string("pc");
    for (size_t count = 0, start = 0; reads_ahead || start < text.size(); count++) {
        in.clear();
        const itimerval timer{{0, 0}, {request.seconds, 0}};
        setitimer(ITIMER_PROF, &timer, nullptr);
        obErrorLog.ClearLog();
        OBMol mol;
        if (!conversion.Read(&mol) || !mol.NumAtoms() || count > text.size() / 8) {
            std::string cause =
                logged(obError) + (logged(obError).empty() ? logged(obWarning) : "");
            if (!count || text.find_first_of("0123456789", start) != std::string::npos)
                send_reply(
                    socket, CSIA_ERR_RECORD,
                    std::string(count ? "the rest cannot be read as " : "it cannot be read as ") +
                        request.id + (cause.empty() ? "" : " (" + cause + ")"));
            return;
        }
        start = static_cast<size_t>(in.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in));
        try {
            send_reply(socket, CSIA_OK, checked_reply(mol, request.id, text));
        } catch (const std::runtime_error &fault) {
            send_reply(socket, CSIA_ERR_RECORD, fault.what());
        }
    }
}

} // namespace

void serve_requests(int socket)
{
    shim::guarded(nullptr, [&] {
        load_everything();
        for (read_request request{}; receive(socket, &request, sizeof request);) {
            std::string text(request.size, '\0');
            if (!receive(socket, text.data(), text.size()))
                break;
            read_text(socket, request, text);
            send_reply(socket, CSIA_END, "");
        }
        return CSIA_OK;
    });
}
