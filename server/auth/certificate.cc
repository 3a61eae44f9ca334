#include "server/auth/certificate.h"

#include <arpa/inet.h>
#include <openssl/ec.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <memory>
#include <sstream>

#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/base/text.h"

namespace wolff::server {
namespace {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

constexpr int kValidDays = 3653;

absl::StatusOr<std::string> AlternativeNames(const std::vector<std::string>& hosts) {
  const auto allowed = [](char c) { return absl::ascii_isalnum(c) || c == '.' || c == '-'; };
  std::string names;
  for (const std::string& host : hosts) {
    in6_addr parsed;
    const bool is_address = inet_pton(AF_INET, host.c_str(), &parsed) == 1 ||
                            inet_pton(AF_INET6, host.c_str(), &parsed) == 1;
    if (!is_address && (host.empty() || !std::all_of(host.begin(), host.end(), allowed))) {
      return absl::InvalidArgumentError("make-certificate: " + JsonString(host) +
                                        " is not a host name or an IP address; give no port");
    }
    absl::StrAppend(&names, names.empty() ? "" : ",", is_address ? "IP:" : "DNS:", host);
  }
  return names;
}

bool AddExtension(X509* certificate, int kind, const std::string& value) {
  const Owned<X509_EXTENSION> extension(X509V3_EXT_conf_nid(nullptr, nullptr, kind, value.c_str()),
                                        X509_EXTENSION_free);
  return extension != nullptr && X509_add_ext(certificate, extension.get(), -1);
}

bool SelfSign(X509* certificate, EVP_PKEY* key, const std::string& subject,
              const std::string& names) {
  const Owned<BIGNUM> serial(BN_new(), BN_free);
  X509_NAME* name = X509_get_subject_name(certificate);
  return X509_set_version(certificate, X509_VERSION_3) &&
         BN_rand(serial.get(), 127, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) &&
         BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(certificate)) &&
         // From yesterday, for clients whose clocks are behind.
         X509_time_adj_ex(X509_getm_notBefore(certificate), -1, 0, nullptr) &&
         X509_time_adj_ex(X509_getm_notAfter(certificate), kValidDays, 0, nullptr) &&
         X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC,
                                    reinterpret_cast<const unsigned char*>(subject.c_str()), -1, -1,
                                    0) &&
         X509_set_issuer_name(certificate, name) && X509_set_pubkey(certificate, key) &&
         AddExtension(certificate, NID_subject_alt_name, names) &&
         AddExtension(certificate, NID_basic_constraints, "critical,CA:FALSE") &&
         AddExtension(certificate, NID_ext_key_usage, "serverAuth") &&
         X509_sign(certificate, key, EVP_sha256());
}

std::string WritePem(absl::FunctionRef<int(BIO*)> write) {
  const Owned<BIO> buffer(BIO_new(BIO_s_mem()), BIO_vfree);
  if (!write(buffer.get())) return "";
  char* data = nullptr;
  const size_t size = BIO_get_mem_data(buffer.get(), &data);
  return std::string(data, size);
}

Owned<BIO> Reader(const std::string& text) {
  return {BIO_new_mem_buf(text.data(), text.size()), BIO_vfree};
}

absl::StatusOr<std::string> ReadPemFile(const char* key, const std::string& path) {
  std::ifstream file(path);
  if (!file) return absl::ErrnoToStatus(errno, absl::StrCat(key, ": cannot read ", path));
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

}  // namespace

absl::StatusOr<TlsIdentity> MakeCertificate(const std::vector<std::string>& hosts) {
  WOLFF_ASSIGN_OR_RETURN(const std::string names, AlternativeNames(hosts));
  const Owned<EVP_PKEY> key(EVP_EC_gen("P-256"), EVP_PKEY_free);
  const Owned<X509> certificate(X509_new(), X509_free);
  TlsIdentity identity;
  if (key != nullptr && !hosts.empty() &&
      SelfSign(certificate.get(), key.get(), hosts[0].substr(0, ub_common_name), names)) {
    identity.certificate =
        WritePem([&](BIO* out) { return PEM_write_bio_X509(out, certificate.get()); });
    identity.key = WritePem([&](BIO* out) {
      return PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
    });
  }
  if (identity.certificate.empty() || identity.key.empty()) {
    return absl::InternalError("make-certificate: OpenSSL could not make the certificate");
  }
  return identity;
}

absl::StatusOr<TlsIdentity> LoadTlsIdentity(const std::string& certificate_path,
                                            const std::string& key_path) {
  TlsIdentity identity;
  WOLFF_ASSIGN_OR_RETURN(identity.certificate, ReadPemFile("tls_cert", certificate_path));
  WOLFF_ASSIGN_OR_RETURN(identity.key, ReadPemFile("tls_key", key_path));
  // Without this, OpenSSL would ask for a pass phrase on the terminal.
  pem_password_cb* const no_password = [](char*, int, int, void*) { return -1; };
  const Owned<X509> certificate(
      PEM_read_bio_X509(Reader(identity.certificate).get(), nullptr, no_password, nullptr),
      X509_free);
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(Reader(identity.key).get(), nullptr, no_password, nullptr),
      EVP_PKEY_free);
  if (certificate == nullptr) {
    return absl::InvalidArgumentError("tls_cert: " + certificate_path +
                                      " is not a PEM certificate");
  }
  if (key == nullptr || !X509_check_private_key(certificate.get(), key.get())) {
    return absl::InvalidArgumentError("tls_key: " + key_path +
                                      " is not the unencrypted PEM key of " + certificate_path);
  }
  return identity;
}

}  // namespace wolff::server
